! The calls of the Fortran module that its example leaves out. The argument is the daemon's URL.
program calls
  use checks
  implicit none
  character(len=200) :: url
  character(len=20) :: name = "padded"
  type(tricg_result) :: result
  real(real64) :: x(2), y(1), z(4)

  call get_command_argument(1, url)
  call expect(tricg_connect(client, url) == tricg_ok)

  ! [2 1 1; 1 2 0; 1 0 -1] [1; 2; 3] = [7; 5; -2]
  call expect(tricg_load(client, name, tricg_csc(2, 1, [1, 2], [1], [1.0_real64]), &
    M=tricg_triplets(2, 2, [1, 2, 2], [1, 1, 2], real([2, 1, 2], real64), .true.)) == tricg_ok)
  call expect(tricg_solve(client, "padded", real([7, 5], real64), [-2.0_real64], x, y, result) == 0)
  call expect(all(abs([x, y] - [1, 2, 3]) < 1e-7_real64) .and. result%method == "tricg-dr")

  call expect(tricg_update(client, name, N=tricg_csr(1, 1, [1, 2], [1], [2.0_real64])) == tricg_ok)
  call expect(tricg_solve(client, name, real([7, 5], real64), [-5.0_real64], x, y, result, &
                          use_guess=.true.) == tricg_ok)
  call expect(result%version == 2 .and. result%iterations == 0)

  ! [-1 1; 1 1] [1; 2] = [1; 3], into every other element.
  call expect(tricg_load_assembled(client, "K", &
    tricg_csr(2, 2, [1, 2, 4], [1, 1, 2], real([-1, 1, 1], real64), .true.)) == tricg_ok)
  z = 0
  call expect(tricg_solve_stacked(client, "K", real([1, 3], real64), z(1:3:2), result) == tricg_ok)
  call expect(all(abs(z - [1, 0, 2, 0]) < 1e-7_real64))
  call expect(result%backward_error < 1e-7_real64 .and. result%y_error < 1e-7_real64)

  ! Interleaved blocks cannot be given apart.
  call expect(tricg_load_assembled(client, "mixed", tricg_triplets( &
    3, 3, [1, 2, 3, 2], [1, 2, 3, 1], real([1, -1, 1, 1], real64), .true.)) == tricg_ok)
  call expect(tricg_solve(client, "mixed", z(1:2), z(3:3), x, y, result) == tricg_invalid)
  call expect(index(tricg_error(client), "interleaved") > 0)

  call expect(tricg_load(client, name, tricg_csr(2, 1, [1, 2], [1], [1.0_real64])) == tricg_invalid)
  call expect(tricg_error(client) == "the arrays of a matrix do not fit each other")
  call expect(tricg_unload(client, "paded") == tricg_not_found)
  call expect(index(tricg_error(client), 'did you mean "padded"') > 0)
  call tricg_close(client)
end program
