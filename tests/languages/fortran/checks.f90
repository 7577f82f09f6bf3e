! What the test programs share: a client of TRICG_URL, a small system, and a solve without end.
module checks
  use, intrinsic :: iso_fortran_env, only: real64
  use tricg
  implicit none
  integer, parameter :: long = 50000
  type(tricg_client) :: client

contains

  subroutine expect(condition)
    logical, intent(in) :: condition
    if (.not. condition) then
      print "(a)", tricg_error(client)
      error stop 1
    end if
  end subroutine

  subroutine expect_refusal(code, words)
    integer, intent(in) :: code
    character(len=*), intent(in) :: words
    call expect(code == tricg_invalid)
    call expect(index(tricg_error(client), words) > 0)
  end subroutine

  logical function near(found, wanted)
    real(real64), intent(in) :: found(:)
    integer, intent(in) :: wanted(:)
    near = all(abs(found - wanted) < 1e-7_real64)
  end function

  ! "small" is [1 0 1; 0 1 2; 1 2 -1], and "mixed" has its last two unknowns swapped.
  subroutine connect_and_load()
    call expect(tricg_connect(client) == tricg_ok)
    call expect(tricg_set(client, "rtol", "1e-12") == tricg_ok)
    call expect(tricg_load(client, "small", &
                           tricg_csc(2, 1, [1, 3], [1, 2], real([1, 2], real64))) == tricg_ok)
    call expect(tricg_load_assembled(client, "mixed", tricg_triplets(3, 3, [1, 2, 3, 2, 3], &
      [1, 2, 3, 1, 2], real([1, -1, 1, 1, 2], real64), .true.)) == tricg_ok)
  end subroutine

  subroutine load_endless()
    integer, allocatable :: diagonal(:)
    integer :: i
    allocate(diagonal(long))
    do i = 1, long
      diagonal(i) = i
    end do
    call expect(tricg_set(client, "deflate", "0") == tricg_ok)
    call expect(tricg_set(client, "max-iter", "1e12") == tricg_ok)
    call expect(tricg_load(client, "endless", tricg_triplets(long, long, diagonal, diagonal, &
      10**(8 * real(diagonal, real64) / long))) == tricg_ok)
  end subroutine

end module
