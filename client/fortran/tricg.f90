! libtricg-client for Fortran 2008. Compile this file with your program, and link -ltricg-client.
!
! Indices count from 1. Each function returns tricg_ok or a code of tricg-client.h, and tricg_error
! then says why. Trailing blanks are not part of a name. Warnings and notices go to error_unit.
module tricg
  use, intrinsic :: iso_c_binding
  use, intrinsic :: iso_fortran_env, only: error_unit
  implicit none
  private

  public :: tricg_connect, tricg_close, tricg_error, tricg_set, tricg_csr, tricg_csc, tricg_triplets
  public :: tricg_load, tricg_load_assembled, tricg_update, tricg_update_assembled, tricg_unload
  public :: tricg_solve, tricg_solve_stacked, tricg_solve_many, tricg_start, tricg_wait
  public :: tricg_start_stacked, tricg_wait_stacked, tricg_watch, tricg_watcher, tricg_cancel
  public :: tricg_set_warning_unit

  integer, parameter, public :: tricg_ok = 0, tricg_invalid = 1, tricg_no_daemon = 2, &
    tricg_not_found = 3, tricg_exists = 4, tricg_no_memory = 5, tricg_refused = 6, &
    tricg_protocol = 7, tricg_denied = 8, tricg_interrupted = 9, tricg_pending = 10, &
    tricg_conflict = 11
  character(len=*), parameter, public :: tricg_private = "" ! as a name: the client's own system
  integer, parameter, public :: tricg_converged = 0, tricg_iteration_limit = 1, &
    tricg_deadline = 2, tricg_stagnated = 3, tricg_cancelled = 4, tricg_inconsistent = 5
  integer, parameter, public :: tricg_sending = 0, tricg_waiting = 1, tricg_working = 2, &
    tricg_receiving = 3

  type, public :: tricg_progress
    integer :: stage = tricg_waiting, triplets = 0
    integer(c_int64_t) :: bytes = 0, total_bytes = 0, iterations = 0
    real(c_double) :: residual = 0 ! an estimate; 0 before the first
  end type

  abstract interface
    logical function tricg_watcher(progress) ! false cancels the call
      import
      type(tricg_progress), intent(in) :: progress
    end function
  end interface

  ! What lasts between calls, and the library may refer to. It stays in place from connect to close,
  ! however the client is copied or moved.
  type :: lent
    procedure(tricg_watcher), pointer, nopass :: watcher => null()
    real(c_double), allocatable :: answer(:) ! of a solve that has been started: x, a gap, then y
    integer(c_int64_t) :: m = 0, gap = 0, n = 0
    character(len=:), allocatable :: started ! the name of that solve's system
    character(len=:), allocatable :: method ! as tricg_set gave it
    character(len=:), allocatable :: noticed ! the names whose notice has been written, as `listed`
    logical :: warns = .true.
    integer :: warning_unit = error_unit
  end type

  type, public :: tricg_client
    private
    type(c_ptr) :: handle = c_null_ptr
    type(lent), pointer :: lent => null()
    character(len=:), allocatable :: fault ! one that was found on this side
  end type

  ! A copy of the caller's arrays, so that they may be sections or temporaries.
  type, public :: tricg_matrix
    private
    integer(c_int) :: layout = 0
    logical :: one_triangle = .false., complete = .false.
    integer :: rows = 0, cols = 0, entries = 0
    integer(c_int32_t), allocatable :: row(:), col(:)
    real(c_double), allocatable :: value(:)
  end type

  type, public :: tricg_result
    integer :: status = tricg_cancelled, deflation = 0
    integer(c_int64_t) :: iterations = 0, version = 0
    real(c_double) :: residual = 0, relative_residual = 0, seconds = 0
    character(len=15) :: method = ""
    real(c_double) :: backward_error = 0, x_error = 0, y_error = 0, unshifted_residual = 0
    character(len=15) :: weight = "", inverse = ""
    logical :: diagonal_norm = .false., measured = .false., singular = .false.
    character(len=399) :: notice = ""
  end type

  type, bind(c) :: c_matrix
    integer(c_size_t) :: size
    integer(c_int) :: layout, base, index_bytes
    logical(c_bool) :: one_triangle
    integer(c_int64_t) :: rows, cols, entries
    type(c_ptr) :: row, col, value
  end type

  type, bind(c) :: c_result
    integer(c_size_t) :: size
    integer(c_int) :: status, deflation
    integer(c_int64_t) :: iterations
    real(c_double) :: residual, relative_residual, seconds
    character(kind=c_char) :: method(16)
    integer(c_int64_t) :: version
    real(c_double) :: backward_error, x_error, y_error, unshifted_residual
    character(kind=c_char) :: weight(16), inverse(16)
    logical(c_bool) :: diagonal_norm, measured, singular
    character(kind=c_char) :: notice(400)
  end type

  type, bind(c) :: c_progress
    integer(c_size_t) :: size
    integer(c_int) :: stage, triplets
    integer(c_int64_t) :: bytes, total_bytes, iterations
    real(c_double) :: residual
  end type

  type, bind(c) :: c_matrices
    integer(c_size_t) :: size
    type(c_ptr) :: A, M, N, K, W
  end type

  abstract interface
    integer(c_int) function sends(handle, name, matrices) bind(c)
      import
      type(c_ptr), value :: handle
      character(kind=c_char), intent(in) :: name(*)
      type(c_matrices), intent(in) :: matrices
    end function
    integer(c_int) function solves(handle, name, m, n, b, c, x, y, result) bind(c)
      import
      type(c_ptr), value :: handle
      character(kind=c_char), intent(in) :: name(*)
      integer(c_int64_t), value :: m, n
      real(c_double), intent(in) :: b(*), c(*)
      real(c_double), intent(inout) :: x(*), y(*)
      type(c_result), intent(inout) :: result
    end function
  end interface

  procedure(sends), bind(c, name="tricg_client_load_matrices") :: c_load
  procedure(sends), bind(c, name="tricg_client_update_matrices") :: c_update
  procedure(solves), bind(c, name="tricg_client_solve") :: c_solve
  procedure(solves), bind(c, name="tricg_client_solve_from") :: c_solve_from

  interface
    integer(c_int) function c_connect(handle, url) bind(c, name="tricg_client_connect")
      import
      type(c_ptr), intent(out) :: handle
      type(c_ptr), value :: url
    end function
    subroutine c_close(handle) bind(c, name="tricg_client_close")
      import
      type(c_ptr), value :: handle
    end subroutine
    type(c_ptr) function c_error(handle) bind(c, name="tricg_client_error")
      import
      type(c_ptr), value :: handle
    end function
    integer(c_int) function c_set(handle, option, text) bind(c, name="tricg_client_set")
      import
      type(c_ptr), value :: handle
      character(kind=c_char), intent(in) :: option(*)
      type(c_ptr), value :: text
    end function
    integer(c_int) function c_unload(handle, name) bind(c, name="tricg_client_unload")
      import
      type(c_ptr), value :: handle
      character(kind=c_char), intent(in) :: name(*)
    end function
    integer(c_int) function c_solve_stacked(handle, name, length, f, z, use_guess, result) &
        bind(c, name="tricg_client_solve_stacked")
      import
      type(c_ptr), value :: handle
      character(kind=c_char), intent(in) :: name(*)
      integer(c_int64_t), value :: length
      real(c_double), intent(in) :: f(*)
      real(c_double), intent(inout) :: z(*)
      logical(c_bool), value :: use_guess
      type(c_result), intent(inout) :: result
    end function
    integer(c_int) function c_solve_many(handle, name, m, n, count, f, z, results) &
        bind(c, name="tricg_client_solve_many")
      import
      type(c_ptr), value :: handle
      character(kind=c_char), intent(in) :: name(*)
      integer(c_int64_t), value :: m, n
      integer(c_int), value :: count
      real(c_double), intent(in) :: f(*)
      real(c_double), intent(inout) :: z(*)
      type(c_result), intent(inout) :: results(*)
    end function
    integer(c_int) function c_start(handle, name, m, n, b, c, x, y) &
        bind(c, name="tricg_client_start")
      import
      type(c_ptr), value :: handle, b, c, x, y
      character(kind=c_char), intent(in) :: name(*)
      integer(c_int64_t), value :: m, n
    end function
    integer(c_int) function c_wait(handle, seconds, result) bind(c, name="tricg_client_wait")
      import
      type(c_ptr), value :: handle
      real(c_double), value :: seconds
      type(c_result), intent(inout) :: result
    end function
    subroutine c_watch(handle, watcher, context) bind(c, name="tricg_client_watch")
      import
      type(c_ptr), value :: handle, context
      type(c_funptr), value :: watcher
    end subroutine
    subroutine c_cancel(handle) bind(c, name="tricg_client_cancel")
      import
      type(c_ptr), value :: handle
    end subroutine
    integer(c_size_t) function c_length(text) bind(c, name="strlen")
      import
      type(c_ptr), value :: text
    end function
  end interface

contains

  ! Without a url: TRICG_URL, or else the user's own socket. Close the client even if this fails.
  integer function tricg_connect(client, url) result(code)
    type(tricg_client), intent(out) :: client
    character(len=*), intent(in), optional :: url
    character(kind=c_char), allocatable, target :: letters(:)
    allocate(client%lent)
    client%lent%noticed = ""
    if (present(url)) then
      letters = transfer(c_text(url), [c_null_char])
      code = c_connect(client%handle, c_loc(letters))
    else
      code = c_connect(client%handle, c_null_ptr)
    end if
  end function

  ! Cancels a solve that has not been waited for.
  subroutine tricg_close(client)
    type(tricg_client), intent(inout) :: client
    call c_close(client%handle)
    client%handle = c_null_ptr
    if (associated(client%lent)) deallocate(client%lent)
  end subroutine

  function tricg_error(client) result(message)
    type(tricg_client), intent(in) :: client
    character(len=:), allocatable :: message
    character(kind=c_char), pointer :: letters(:)
    if (allocated(client%fault)) then
      message = client%fault
    else
      call c_f_pointer(c_error(client%handle), letters, [c_length(c_error(client%handle))])
      message = fortran_text(letters)
    end if
  end function

  ! As tricgctl's flags: ("rtol", "1e-10"). Without a text, the option gets its default again.
  integer function tricg_set(client, option, text) result(code)
    type(tricg_client), intent(inout) :: client
    character(len=*), intent(in) :: option
    character(len=*), intent(in), optional :: text
    code = require(client, .true., "")
    code = set_option(client, option, text)
    if (code /= tricg_ok .or. option /= "method") return
    if (allocated(client%lent%method)) deallocate(client%lent%method)
    if (present(text)) client%lent%method = text
  end function

  ! Without a unit, warnings and notices are left to the result's `singular` and `notice`.
  integer function tricg_set_warning_unit(client, unit) result(code)
    type(tricg_client), intent(inout) :: client
    integer, intent(in), optional :: unit
    code = require(client, associated(client%lent), "the client is not connected")
    if (code /= tricg_ok) return
    client%lent%warns = present(unit)
    if (present(unit)) client%lent%warning_unit = unit
  end function

  type(tricg_matrix) function tricg_csr(rows, cols, start, col, value, one_triangle) result(X)
    integer, intent(in) :: rows, cols, start(:), col(:)
    real(c_double), intent(in) :: value(:)
    logical, intent(in), optional :: one_triangle
    X = copied(0, rows, cols, compressed_entries(start, rows), start, col, value, one_triangle)
    X%complete = X%entries >= 0 .and. X%entries <= min(size(col), size(value))
  end function

  type(tricg_matrix) function tricg_csc(rows, cols, start, row, value, one_triangle) result(X)
    integer, intent(in) :: rows, cols, start(:), row(:)
    real(c_double), intent(in) :: value(:)
    logical, intent(in), optional :: one_triangle
    X = copied(1, rows, cols, compressed_entries(start, cols), row, start, value, one_triangle)
    X%complete = X%entries >= 0 .and. X%entries <= min(size(row), size(value))
  end function

  type(tricg_matrix) function tricg_triplets(rows, cols, row, col, value, one_triangle) result(X)
    integer, intent(in) :: rows, cols, row(:), col(:)
    real(c_double), intent(in) :: value(:)
    logical, intent(in), optional :: one_triangle
    X = copied(2, rows, cols, size(value), row, col, value, one_triangle)
    X%complete = size(row) == size(value) .and. size(col) == size(value)
  end function

  ! An absent M or N is the identity. W is a weight of your own. The method is the default of the
  ! system's solves.
  integer function tricg_load(client, name, A, M, N, W, method) result(code)
    type(tricg_client), intent(inout) :: client
    character(len=*), intent(in) :: name
    type(tricg_matrix), intent(in), target :: A
    type(tricg_matrix), intent(in), target, optional :: M, N, W
    character(len=*), intent(in), optional :: method
    code = send_matrices(client, c_load, name, A, M, N, W=W, method=method)
    if (code == tricg_ok) call forget_notice(client%lent, name)
  end function

  ! An absent block is kept.
  integer function tricg_update(client, name, A, M, N, W, method) result(code)
    type(tricg_client), intent(inout) :: client
    character(len=*), intent(in) :: name
    type(tricg_matrix), intent(in), target, optional :: A, M, N, W
    character(len=*), intent(in), optional :: method
    code = send_matrices(client, c_update, name, A, M, N, W=W, method=method)
  end function

  integer function tricg_load_assembled(client, name, K, W, method) result(code)
    type(tricg_client), intent(inout) :: client
    character(len=*), intent(in) :: name
    type(tricg_matrix), intent(in), target :: K
    type(tricg_matrix), intent(in), target, optional :: W
    character(len=*), intent(in), optional :: method
    code = send_matrices(client, c_load, name, K=K, W=W, method=method)
    if (code == tricg_ok) call forget_notice(client%lent, name)
  end function

  integer function tricg_update_assembled(client, name, K, W, method) result(code)
    type(tricg_client), intent(inout) :: client
    character(len=*), intent(in) :: name
    type(tricg_matrix), intent(in), target :: K
    type(tricg_matrix), intent(in), target, optional :: W
    character(len=*), intent(in), optional :: method
    code = send_matrices(client, c_update, name, K=K, W=W, method=method)
  end function

  integer function tricg_unload(client, name) result(code)
    type(tricg_client), intent(inout) :: client
    character(len=*), intent(in) :: name
    code = require(client, .true., "")
    code = c_unload(client%handle, c_text(name))
  end function

  ! tricg_ok means that x and y hold the best iterate; result%status says whether it converged.
  integer function tricg_solve(client, name, b, c, x, y, result, use_guess) result(code)
    type(tricg_client), intent(inout) :: client
    character(len=*), intent(in) :: name
    real(c_double), intent(in) :: b(:), c(:)
    real(c_double), intent(inout) :: x(:), y(:)
    type(tricg_result), intent(out) :: result
    logical, intent(in), optional :: use_guess
    procedure(solves), pointer :: solve
    type(c_result) :: report
    solve => c_solve
    if (is_set(use_guess)) solve => c_solve_from
    report%size = c_sizeof(report)
    code = require(client, size(x) == size(b) .and. size(y) == size(c), &
                   "x and y must have the sizes of b and c")
    if (code == tricg_ok) code = solve(client%handle, c_text(name), size(b, kind=c_int64_t), &
                                       size(c, kind=c_int64_t), b, c, x, y, report)
    if (code /= tricg_ok) return
    result = converted(report)
    call tell_findings(client%lent, name, [result])
  end function

  ! The same for whole vectors, in the order of an assembled K.
  integer function tricg_solve_stacked(client, name, f, z, result, use_guess) result(code)
    type(tricg_client), intent(inout) :: client
    character(len=*), intent(in) :: name
    real(c_double), intent(in) :: f(:)
    real(c_double), intent(inout) :: z(:)
    type(tricg_result), intent(out) :: result
    logical, intent(in), optional :: use_guess
    type(c_result) :: report
    report%size = c_sizeof(report)
    code = require(client, size(z) == size(f), "z must have the size of f")
    if (code == tricg_ok) code = c_solve_stacked(client%handle, c_text(name), &
      size(f, kind=c_int64_t), f, z, logical(is_set(use_guess), c_bool), report)
    if (code /= tricg_ok) return
    result = converted(report)
    call tell_findings(client%lent, name, [result])
  end function

  ! Each column of f is a whole right-hand side, and m is the order of M. They must be unrelated.
  integer function tricg_solve_many(client, name, f, z, results) result(code)
    type(tricg_client), intent(inout) :: client
    character(len=*), intent(in) :: name
    real(c_double), intent(in) :: f(:, :)
    real(c_double), intent(inout) :: z(:, :)
    type(tricg_result), intent(out) :: results(:)
    type(c_result), allocatable :: reports(:)
    integer :: i
    allocate(reports(size(results)))
    reports%size = storage_size(reports) / 8
    code = require(client, all(shape(z) == shape(f)) .and. size(results) == size(f, 2), &
                   "z must have the shape of f, and results an element for each column")
    if (code == tricg_ok) code = require_finite(client, f)
    if (code == tricg_ok) code = c_solve_many(client%handle, c_text(name), &
      size(f, 1, kind=c_int64_t), 0_c_int64_t, size(f, 2, kind=c_int), f, z, reports)
    if (code /= tricg_ok) return
    do i = 1, size(results)
      results(i) = converted(reports(i))
    end do
    call tell_findings(client%lent, name, results)
  end function

  ! tricg_solve in two halves. An argument may be a temporary that ends with its call, so no array
  ! of the caller's is kept: b and c are copied here, and x and y are given to tricg_wait.
  integer function tricg_start(client, name, b, c) result(code)
    type(tricg_client), intent(inout) :: client
    character(len=*), intent(in) :: name
    real(c_double), intent(in) :: b(:), c(:)
    code = start_halves(client, name, b, c, gap=1)
  end function

  ! The same for a whole f.
  integer function tricg_start_stacked(client, name, f) result(code)
    type(tricg_client), intent(inout) :: client
    character(len=*), intent(in) :: name
    real(c_double), intent(in) :: f(:)
    code = start_halves(client, name, f, f(:0), gap=0)
  end function

  ! Waits to the end, or returns tricg_pending after `seconds`. Only tricg_ok changes x and y.
  integer function tricg_wait(client, x, y, result, seconds) result(code)
    type(tricg_client), intent(inout) :: client
    real(c_double), intent(inout) :: x(:), y(:)
    type(tricg_result), intent(out) :: result
    real(c_double), intent(in), optional :: seconds
    code = require_started(client, .true.)
    if (code == tricg_ok) code = require(client, client%lent%gap > 0, &
                                         "tricg_start_stacked needs tricg_wait_stacked")
    if (code == tricg_ok) code = wait_halves(client, x, y, result, seconds)
  end function

  integer function tricg_wait_stacked(client, z, result, seconds) result(code)
    type(tricg_client), intent(inout) :: client
    real(c_double), intent(inout) :: z(:)
    type(tricg_result), intent(out) :: result
    real(c_double), intent(in), optional :: seconds
    integer(c_int64_t) :: m
    code = require_started(client, .true.)
    if (code /= tricg_ok) return
    m = min(client%lent%m, size(z, kind=c_int64_t))
    code = wait_halves(client, z(:m), z(m + 1:), result, seconds)
  end function

  ! The watcher follows the client's later calls; without one, none does. It must not use the
  ! client. After tricg_start it runs on a thread of the library's.
  integer function tricg_watch(client, watcher) result(code)
    type(tricg_client), intent(inout) :: client
    procedure(tricg_watcher), optional :: watcher
    code = require_started(client, .false.)
    if (code /= tricg_ok) return
    if (present(watcher)) then
      client%lent%watcher => watcher
      call c_watch(client%handle, c_funloc(relay_progress), c_loc(client%lent))
    else
      call c_watch(client%handle, c_null_funptr, c_null_ptr)
    end if
  end function

  ! Makes the started solve, or the call that another thread is in, return tricg_interrupted.
  recursive subroutine tricg_cancel(client)
    type(tricg_client), intent(in) :: client
    call c_cancel(client%handle)
  end subroutine

  ! Without a gap, the library takes the arrays for the halves of whole vectors.
  integer function start_halves(client, name, b, c, gap) result(code)
    type(tricg_client), intent(inout) :: client
    character(len=*), intent(in) :: name
    real(c_double), intent(in) :: b(:), c(:)
    integer, intent(in) :: gap
    type(lent), pointer :: L
    type(c_ptr) :: first, second
    code = require_started(client, .false.)
    if (code /= tricg_ok) return
    L => client%lent
    L%m = size(b, kind=c_int64_t)
    L%started = name
    L%gap = gap
    L%n = size(c, kind=c_int64_t)
    allocate(L%answer(L%m + gap + L%n + 1)) ! the spare element gives an empty y an address
    L%answer(:L%m) = b
    L%answer(L%m + gap + 1:L%m + gap + L%n) = c
    first = c_loc(L%answer(1))
    second = c_loc(L%answer(L%m + gap + 1))
    code = c_start(client%handle, c_text(name), L%m, L%n, first, second, first, second)
    if (code /= tricg_ok) deallocate(L%answer)
  end function

  integer function wait_halves(client, x, y, result, seconds) result(code)
    type(tricg_client), intent(inout) :: client
    real(c_double), intent(inout) :: x(:), y(:)
    type(tricg_result), intent(out) :: result
    real(c_double), intent(in), optional :: seconds
    type(lent), pointer :: L
    type(c_result) :: report
    real(c_double) :: limit
    L => client%lent
    code = require(client, size(x) == L%m .and. size(y) == L%n, &
                   "the solution must have the size of the right-hand side that was started")
    if (code /= tricg_ok) return
    limit = -1
    if (present(seconds)) limit = seconds
    report%size = c_sizeof(report)
    code = c_wait(client%handle, limit, report)
    if (code == tricg_ok) then
      x = L%answer(:L%m)
      y = L%answer(L%m + L%gap + 1:L%m + L%gap + L%n)
      result = converted(report)
      call tell_findings(L, L%started, [result])
    end if
    if (code /= tricg_pending) deallocate(L%answer)
  end function

  ! Recursive, since the threads of several clients may be in it at once.
  recursive function relay_progress(context, P) result(go_on) bind(c, name="")
    type(c_ptr), value :: context
    type(c_progress), intent(in) :: P
    logical(c_bool) :: go_on
    type(lent), pointer :: L
    call c_f_pointer(context, L)
    go_on = logical(L%watcher(tricg_progress(P%stage, P%triplets, P%bytes, P%total_bytes, &
                                             P%iterations, P%residual)), c_bool)
  end function

  integer function require_started(client, started) result(code)
    type(tricg_client), intent(inout) :: client
    logical, intent(in) :: started
    code = require(client, associated(client%lent), "the client is not connected")
    if (code /= tricg_ok) return
    if (started) then
      code = require(client, allocated(client%lent%answer), "no solve has been started")
    else
      code = require(client, .not. allocated(client%lent%answer), &
                     "a solve has been started, and must be waited for")
    end if
  end function

  integer function require(client, condition, fault) result(code)
    type(tricg_client), intent(inout) :: client
    logical, intent(in) :: condition
    character(len=*), intent(in) :: fault
    if (allocated(client%fault)) deallocate(client%fault)
    if (.not. condition) client%fault = fault
    code = merge(tricg_ok, tricg_invalid, condition)
  end function

  ! The daemon counts columns only within one request.
  integer function require_finite(client, f) result(code)
    use, intrinsic :: ieee_arithmetic, only: ieee_is_finite, ieee_is_nan
    type(tricg_client), intent(inout) :: client
    real(c_double), intent(in) :: f(:, :)
    character(len=100) :: fault
    integer :: i, j
    fault = ""
    do j = 1, size(f, 2)
      i = findloc(ieee_is_finite(f(:, j)), .false., 1)
      if (i == 0) cycle
      write(fault, "(3(a, i0), 2a)") "column ", j, ": f is not finite: value ", i, " of ", &
        size(f, 1), " is ", merge("NaN", "Inf", ieee_is_nan(f(i, j)))
      exit
    end do
    code = require(client, fault == "", trim(fault))
  end function

  integer function set_option(client, option, text) result(code)
    type(tricg_client), intent(in) :: client
    character(len=*), intent(in) :: option
    character(len=*), intent(in), optional :: text
    if (present(text)) then
      code = set_text(c_text(adjustl(text)))
    else
      code = c_set(client%handle, c_text(option), c_null_ptr)
    end if
  contains
    integer function set_text(letters)
      character(kind=c_char), intent(in), target :: letters(*)
      set_text = c_set(client%handle, c_text(option), c_loc(letters))
    end function
  end function

  pure function listed(name)
    character(len=*), intent(in) :: name
    character(len=len_trim(name) + 2) :: listed
    listed = c_null_char // c_text(name)
  end function

  subroutine forget_notice(L, name)
    type(lent), intent(inout) :: L
    character(len=*), intent(in) :: name
    integer :: place
    place = index(L%noticed, listed(name))
    if (place > 0) L%noticed = L%noticed(:place - 1) // L%noticed(place + len(listed(name)):)
  end subroutine

  ! A notice once for each system, and the warning once for each call.
  subroutine tell_findings(L, name, results)
    type(lent), intent(inout) :: L
    character(len=*), intent(in) :: name
    type(tricg_result), intent(in) :: results(:)
    integer :: i
    do i = 1, size(results)
      if (results(i)%notice == "" .or. index(L%noticed, listed(name)) > 0) cycle
      L%noticed = L%noticed // listed(name)
      call write_line(trim(results(i)%notice))
    end do
    if (any(results%singular)) call write_line("warning: K is singular, so a solution may not " // &
                                               "be unique; is a boundary condition missing?")
  contains
    subroutine write_line(text)
      character(len=*), intent(in) :: text
      integer :: ignored ! the answer must not be lost to a unit that has been closed
      if (L%warns) write(L%warning_unit, "(4a)", iostat=ignored) &
        "tricg: ", trim(name), repeat(": ", min(len_trim(name), 1)), text
    end subroutine
  end subroutine

  integer function send_matrices(client, send, name, A, M, N, K, W, method) result(code)
    type(tricg_client), intent(inout) :: client
    procedure(sends) :: send
    character(len=*), intent(in) :: name
    type(tricg_matrix), intent(in), target, optional :: A, M, N, K, W
    character(len=*), intent(in), optional :: method
    type(c_matrix), target :: views(5)
    type(c_matrices) :: matrices
    integer :: restored
    code = require(client, is_complete(A) .and. is_complete(M) .and. is_complete(N) .and. &
                   is_complete(K) .and. is_complete(W), &
                   "the arrays of a matrix do not fit each other")
    if (code == tricg_ok .and. present(method)) code = set_option(client, "method", method)
    if (code /= tricg_ok) return
    matrices = c_matrices(c_sizeof(matrices), viewed(views(1), A), viewed(views(2), M), &
                          viewed(views(3), N), viewed(views(4), K), viewed(views(5), W))
    code = send(client%handle, c_text(name), matrices)
    if (.not. present(method)) return
    if (allocated(client%lent%method)) then
      restored = set_option(client, "method", client%lent%method)
    else
      restored = set_option(client, "method")
    end if
  end function

  pure integer function compressed_entries(start, lines) result(entries)
    integer, intent(in) :: start(:), lines
    entries = -1
    if (lines >= 0 .and. size(start) > lines) entries = start(lines + 1) - 1
  end function

  ! Each array gets a spare element, since an empty one has no address.
  type(tricg_matrix) function copied(layout, rows, cols, entries, row, col, value, one_triangle)
    integer, intent(in) :: layout, rows, cols, entries, row(:), col(:)
    real(c_double), intent(in) :: value(:)
    logical, intent(in), optional :: one_triangle
    copied = tricg_matrix(int(layout, c_int), is_set(one_triangle), .false., rows, cols, entries, &
                          int([row, 0], c_int32_t), int([col, 0], c_int32_t), [value, 0.0_c_double])
  end function

  type(c_ptr) function viewed(view, X)
    type(c_matrix), intent(out), target :: view
    type(tricg_matrix), intent(in), target, optional :: X
    viewed = c_null_ptr
    if (.not. present(X)) return
    view = c_matrix(c_sizeof(view), X%layout, 1_c_int, 4_c_int, logical(X%one_triangle, c_bool), &
                    X%rows, X%cols, X%entries, c_loc(X%row), c_loc(X%col), c_loc(X%value))
    viewed = c_loc(view)
  end function

  pure logical function is_complete(X)
    type(tricg_matrix), intent(in), optional :: X
    is_complete = .true.
    if (present(X)) is_complete = X%complete
  end function

  pure logical function is_set(flag)
    logical, intent(in), optional :: flag
    is_set = .false.
    if (present(flag)) is_set = flag
  end function

  type(tricg_result) function converted(report)
    type(c_result), intent(in) :: report
    converted = tricg_result(report%status, report%deflation, report%iterations, report%version, &
                             report%residual, report%relative_residual, report%seconds, "", &
                             report%backward_error, report%x_error, report%y_error, &
                             report%unshifted_residual, "")
    converted%method = up_to_nul(report%method)
    converted%weight = up_to_nul(report%weight)
    converted%inverse = up_to_nul(report%inverse)
    converted%diagonal_norm = report%diagonal_norm
    converted%measured = report%measured
    converted%singular = report%singular
    converted%notice = up_to_nul(report%notice)
  end function

  pure function up_to_nul(letters) result(text)
    character(kind=c_char), intent(in) :: letters(:)
    character(len=size(letters)) :: text
    text = fortran_text(letters(:findloc(letters, c_null_char, 1) - 1))
  end function

  pure function c_text(text)
    character(len=*), intent(in) :: text
    character(kind=c_char, len=len_trim(text) + 1) :: c_text
    c_text = trim(text) // c_null_char
  end function

  pure function fortran_text(letters) result(text)
    character(kind=c_char), intent(in) :: letters(:)
    character(len=size(letters)) :: text
    text = transfer(letters, text)
  end function

end module
