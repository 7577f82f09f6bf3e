! Sound in a tube, as in wave.h, stepped on a running tricgd.
program wave
  use, intrinsic :: iso_fortran_env, only: real64
  use tricg
  implicit none
  integer, parameter :: n = 200, m = n - 1
  integer :: i, step, start(m + 1), col(2 * m)
  real(real64) :: value(2 * m), u(m), p(n), b(m)
  type(tricg_client) :: client
  type(tricg_result) :: result

  start = [(2 * i - 1, i = 1, m + 1)]
  col = [(i, i + 1, i = 1, m)]
  value = [(-2, 2, i = 1, m)]
  u = 0
  p = [(exp(-0.01_real64 * (i - 51)**2), i = 1, n)]

  call check(tricg_connect(client))
  call check(tricg_load(client, tricg_private, tricg_csr(m, n, start, col, value)))
  call check(tricg_set(client, "rtol", "1e-10"))
  do step = 1, 20
    b = u
    call check(tricg_solve(client, tricg_private, b, -p, u, p, result))
    if (result%status /= tricg_converged) error stop "a step did not converge"
  end do
  call tricg_close(client)

  print "(a, f8.6)", "pressure in cell 90: ", p(91)

contains

  subroutine check(code)
    integer, intent(in) :: code
    if (code /= tricg_ok) then
      print "(a)", tricg_error(client)
      error stop 1
    end if
  end subroutine

end program
