! A client is not answered for matrices that another has put in place of its own.
program conflict
  use checks
  implicit none
  type(tricg_client) :: other
  type(tricg_result) :: result
  real(real64) :: f(3) = [4, 8, -1], z(3)

  call connect_and_load()
  call expect(tricg_connect(other) == tricg_ok)
  call expect(tricg_update(client, "small", N=scalar(2)) == tricg_ok)
  call expect(tricg_update(other, "small", N=scalar(3)) == tricg_ok)
  call expect(tricg_solve_stacked(client, "small", f, z, result) == tricg_conflict)
  call expect(index(tricg_error(client), "overwritten") > 0)

  call expect(tricg_update(client, "small", N=scalar(2)) == tricg_ok)
  call expect(tricg_solve_stacked(client, "small", f, z, result) == tricg_ok)
  call expect(near(z, [1, 2, 3]) .and. result%version == 4)

  call expect(tricg_set(client, "require-version", "3") == tricg_ok)
  call expect(tricg_start_stacked(client, "small", f) == tricg_ok)
  call expect(tricg_wait_stacked(client, z, result) == tricg_conflict)
  call tricg_close(other)
  call tricg_close(client)

contains

  type(tricg_matrix) function scalar(value)
    integer, intent(in) :: value
    scalar = tricg_csr(1, 1, [1, 2], [1], [real(value, real64)])
  end function

end program
