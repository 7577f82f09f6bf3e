! Start, wait and cancel.
program background
  use checks
  implicit none
  type(tricg_result) :: result
  real(real64) :: f(5), z(5), x(2), y(1)
  real(real64), allocatable :: u(:), p(:)

  call expect_refusal(tricg_start(client, "small", x, y), "not connected")
  call connect_and_load()
  call expect_refusal(tricg_wait(client, x, y, result), "no solve")

  ! Sections and temporaries, which change or end before the wait.
  f = [4, 0, 8, 0, -2]
  z = 0
  call expect(tricg_start(client, "small", f(1:3:2), -f(5:5)) == tricg_ok)
  f = 99
  call expect_refusal(tricg_start(client, "small", x, y), "waited for")
  call expect_refusal(tricg_solve_stacked(client, "small", f(:3), z(:3), result), "waited for")
  call expect_refusal(tricg_watch(client), "waited for")
  call expect_refusal(tricg_wait(client, y, x, result), "size")
  call expect(tricg_wait(client, z(5:1:-4), z(3:3), result) == tricg_ok)
  call expect(near(z, [2, 0, 3, 0, 1]) .and. result%status == tricg_converged)
  call expect_refusal(tricg_wait(client, x, y, result), "no solve")

  ! Interleaved blocks are taken only whole, even if b and c lie side by side.
  f(:3) = [4, 2, 8]
  call expect(tricg_start(client, "mixed", f(1:2), f(3:3)) == tricg_ok)
  call expect_refusal(tricg_wait(client, z(1:2), z(3:3), result), "interleaved")
  call expect(tricg_start_stacked(client, "mixed", f(:3)) == tricg_ok)
  call expect_refusal(tricg_wait(client, x, y, result), "tricg_wait_stacked")
  call expect_refusal(tricg_wait_stacked(client, y, result), "size")
  z = 0
  call expect(tricg_wait_stacked(client, z(1:5:2), result) == tricg_ok)
  call expect(near(z, [1, 0, 3, 0, 2]))

  call load_endless()
  allocate(u(long), p(long), source=1.0_real64)
  call expect(tricg_start(client, "endless", u, p) == tricg_ok)
  call expect(tricg_wait(client, u, p, result, seconds=0.0_real64) == tricg_pending)
  call expect(tricg_wait(client, u, p, result, seconds=0.01_real64) == tricg_pending)
  call tricg_cancel(client)
  call expect(tricg_wait(client, u, p, result) == tricg_interrupted)
  call expect(near([minval([u, p]), maxval([u, p])], [1, 1]))
  call expect(tricg_solve_stacked(client, "mixed", f(:3), z(:3), result) == tricg_ok)
  call expect(near(z(:3), [1, 3, 2]))

  ! Closing ends a solve, whose arrays have gone.
  call expect(tricg_start(client, "endless", u, p) == tricg_ok)
  deallocate(u, p)
  call tricg_close(client)
  call expect_refusal(tricg_wait(client, x, y, result), "not connected")
end program
