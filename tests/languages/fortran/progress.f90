! A watcher sees a solve at work and ends it, in a call and after a start.
module watching
  use checks
  implicit none
  type(tricg_progress) :: last

contains

  logical function until_working(progress)
    type(tricg_progress), intent(in) :: progress
    last = progress
    until_working = progress%stage /= tricg_working .or. progress%iterations == 0
  end function

  logical function never(progress)
    type(tricg_progress), intent(in) :: progress
    last = progress
    never = .false.
  end function

end module

program watched
  use watching
  implicit none
  type(tricg_result) :: result, results(8)
  real(real64), allocatable :: f(:, :), z(:, :)

  call connect_and_load()
  call load_endless()
  allocate(f(2 * long, 8), z(2 * long, 8), source=1.0_real64)

  call expect(tricg_watch(client, until_working) == tricg_ok)
  call expect(tricg_solve_stacked(client, "endless", f(:, 1), z(:, 1), result) == tricg_interrupted)
  call expect(last%stage == tricg_working .and. last%iterations > 0 .and. last%residual > 0)

  last = tricg_progress()
  call expect(tricg_start_stacked(client, "endless", f(:, 1)) == tricg_ok)
  call expect(tricg_wait_stacked(client, z(:, 1), result) == tricg_interrupted)
  call expect(last%iterations > 0)

  ! Eight columns are a long transfer, and zero is solved at once.
  f = 0
  call expect(tricg_watch(client, never) == tricg_ok)
  call expect(tricg_solve_many(client, "endless", f, z, results) == tricg_interrupted)
  call expect(last%stage == tricg_sending .and. last%bytes > 0)
  call expect(last%total_bytes == 8 * size(f))
  call expect(tricg_watch(client) == tricg_ok)
  call expect(tricg_solve_many(client, "endless", f, z, results) == tricg_ok)
  call expect(near([maxval(abs(z))], [0]))
  call tricg_close(client)
end program
