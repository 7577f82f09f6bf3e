! More right-hand sides than one request holds, in sections of larger arrays.
program many
  use checks
  implicit none
  integer, parameter :: columns = 70
  type(tricg_result) :: results(2 * columns)
  real(real64) :: f(4, columns), z(5, columns)
  integer :: j

  call connect_and_load()
  do j = 1, columns
    f(:, j) = [j + 3, j + 1, 8, 99]
  end do
  z = 0
  call expect(tricg_solve_many(client, "mixed", f(:3, :), z(1:5:2, :), results(::2)) == tricg_ok)
  do j = 1, columns
    call expect(near(z(:, j), [j, 0, 3, 0, 2]))
  end do
  call expect(all(results(::2)%status == tricg_converged .and. results(::2)%version == 1))
  call expect(all(results(2::2)%version == 0))

  call expect_refusal(tricg_solve_many(client, "small", f(:3, :), z, results(::2)), "shape")
  call expect_refusal(tricg_solve_many(client, "small", f(:3, :), z(:3, :), results), "results")
  call expect_refusal(tricg_solve_many(client, "small", f(:2, :), z(:2, :), results(::2)), &
                      "needs 3")
  call expect(tricg_set(client, "rtol", "1d-10") == tricg_ok)
  call tricg_close(client)
end program
