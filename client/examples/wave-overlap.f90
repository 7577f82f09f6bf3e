! Sound in a tube, as in wave.f90. Each step is reported while the daemon solves for the next.
module patience
  use tricg
  implicit none
contains
  logical function is_worthwhile(progress)
    type(tricg_progress), intent(in) :: progress
    is_worthwhile = progress%iterations < 10000
  end function
end module

program wave_overlap
  use, intrinsic :: iso_fortran_env, only: real64
  use patience
  implicit none
  integer, parameter :: n = 200, m = n - 1
  integer :: i, step
  real(real64) :: u(m) = 0, p(n) = [(exp(-0.01_real64 * (i - 51)**2), i = 1, n)]
  type(tricg_client) :: client
  type(tricg_result) :: result

  call check(tricg_connect(client))
  call check(tricg_load(client, tricg_private, tricg_triplets(m, n, [(i, i, i = 1, m)], &
    [(i, i + 1, i = 1, m)], [(-2.0_real64, 2.0_real64, i = 1, m)])))
  call check(tricg_set(client, "rtol", "1e-10"))
  call check(tricg_watch(client, is_worthwhile))
  do step = 1, 20
    call check(tricg_start(client, tricg_private, u, -p))
    print "(a, f8.5)", "energy: ", sum(u**2) + sum(p**2)
    call check(tricg_wait(client, u, p, result))
    if (result%status /= tricg_converged) error stop "a step did not converge"
  end do
  call tricg_close(client)

  print "(a, f8.6)", "pressure in cell 90: ", p(91)

contains

  subroutine check(code)
    integer, intent(in) :: code
    if (code == tricg_ok) return
    print "(a)", tricg_error(client)
    error stop 1
  end subroutine

end program
