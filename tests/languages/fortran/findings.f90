! A system's method, the fields that say how it was solved, notices, warnings and misplaced NaNs.
program findings
  use, intrinsic :: ieee_arithmetic
  use checks
  implicit none
  type(tricg_result) :: result, results(70)
  real(real64) :: z(3), f(3, 70), many(3, 70), nan
  character(len=500) :: last
  integer :: unit

  call connect_and_load()
  open(newunit=unit, status="scratch")
  call expect(tricg_set_warning_unit(client, unit) == tricg_ok)

  ! The method is the system's alone, and outlasts an update that names none.
  call expect(tricg_load_assembled(client, "s", dense([2, 1, 1, 1, 2, 0, 1, 0, -1]), &
                                   method="direct") == tricg_ok)
  call solve("s", [7, 5, -2])
  call expect(result%inverse == "ldl" .and. result%diagonal_norm .and. result%notice == "")
  call solve("small", [4, 8, 2])
  call expect(result%inverse == "tricg" .and. .not. (result%diagonal_norm .or. result%singular))
  call expect(tricg_update_assembled(client, "s", dense([2, 1, 1, 1, 2, 0, 1, 0, -2])) == tricg_ok)
  call solve("s", [7, 5, -5])
  call expect(result%method == "direct")
  call expect(tricg_update(client, "s", method="tricg") == tricg_ok)
  call solve("s", [7, 5, -5])
  call expect(result%method == "tricg" .and. .not. result%diagonal_norm)
  call expect_refusal(tricg_update(client, "s", method="best"), "method")

  ! The client's own method is back after a load that names another.
  call expect(tricg_set(client, "method", "direct") == tricg_ok)
  call expect(tricg_update(client, "s", method="deflated") == tricg_ok)
  call solve("small", [4, 8, 2])
  call expect(result%method == "direct")
  call expect(tricg_set(client, "method") == tricg_ok)
  call expect(tricg_set(client, "expect-solves", "100") == tricg_ok)
  call expect(lines_written() == 0)

  call expect(tricg_load_assembled(client, "skew", dense([2, -1, 0, -1, 2, 1, 0, 3, -1])) == 0)
  call solve("skew", [0, 6, 3])
  call solve("skew", [0, 6, 3])
  call expect(result%inverse == "lu" .and. index(result%notice, "general route") > 0)
  call expect(lines_written() == 1)
  call expect(last == "tricg: skew: " // result%notice)
  call expect(tricg_load_assembled(client, "skew", dense([2, -1, 0, -1, 2, 1, 0, 3, -1])) == 0)
  call expect(tricg_start_stacked(client, "skew", z) == tricg_ok)
  call expect(tricg_wait_stacked(client, z, result) == tricg_ok)
  call expect(lines_written() == 1)

  call expect(tricg_load_assembled(client, "floating", dense([1, -1, 1, -1, 1, -1, 1, -1, -1]), &
                                   method="direct") == tricg_ok)
  f = spread(real([2, -2, -4], real64), 2, 70)
  call expect(tricg_solve_stacked(client, "floating", f(:, 1), z, result) == tricg_ok)
  call expect(tricg_solve_many(client, "floating", f, many, results) == tricg_ok)
  call expect(result%singular .and. all(results%singular))
  call expect(lines_written() == 2)
  call expect(index(last, "K is singular") > 0)
  call expect(tricg_set_warning_unit(client) == tricg_ok)
  call expect(tricg_solve_stacked(client, "floating", f(:, 1), z, result) == tricg_ok)
  call expect(lines_written() == 0)

  nan = ieee_value(nan, ieee_quiet_nan)
  f(3, 69) = nan
  call expect_refusal(tricg_solve_stacked(client, "mixed", f(:, 69), z, result), &
                      "f is not finite: value 3 of 3")
  call expect_refusal(tricg_solve(client, "small", f(:2, 1), [nan], z(:2), many(:1, 1), result), &
                      "c is not finite: value 1 of 1")
  call expect_refusal(tricg_solve_many(client, "small", f, many, results), &
                      "column 69: f is not finite: value 3 of 3 is NaN")
  call tricg_close(client)

contains

  type(tricg_matrix) function dense(rows)
    integer, intent(in) :: rows(9)
    dense = tricg_csr(3, 3, [1, 4, 7, 10], [1, 2, 3, 1, 2, 3, 1, 2, 3], real(rows, real64))
  end function

  subroutine solve(name, rhs)
    character(len=*), intent(in) :: name
    integer, intent(in) :: rhs(3)
    call expect(tricg_solve_stacked(client, name, real(rhs, real64), z, result) == tricg_ok)
    call expect(result%status == tricg_converged .and. near(z, [1, 2, 3]))
  end subroutine

  ! Since the last time; the final one is left in `last`.
  integer function lines_written() result(count)
    character(len=len(last)) :: line
    integer :: status
    rewind(unit)
    do count = 0, 1000
      read(unit, "(a)", iostat=status) line
      if (status /= 0) exit
      last = line
    end do
    rewind(unit)
    endfile(unit)
    rewind(unit)
  end function

end program
