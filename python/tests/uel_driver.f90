! Calls a UEL as Abaqus/Standard's manual describes: its outputs arrive full of rubbish, and RHS has more rows than the element.
subroutine drive(sizes, lflags, props, jprops, coords, u, time, forces, matrix, stored, refused) bind(c)
  use iso_c_binding
  implicit none
  ! NDOFEL, NPROPS, NJPROP, NNODE, NDLOAD, KSTEP
  integer(c_int), intent(in) :: sizes(6), lflags(7), jprops(*)
  real(c_double), intent(in) :: props(*), coords(2, sizes(4)), u(sizes(1)), time(2)
  real(c_double), intent(out) :: forces(sizes(1)), matrix(sizes(1), sizes(1)), stored
  integer(c_int), intent(out) :: refused
  real(c_double) :: rhs(sizes(1) + 5, 1), du(sizes(1) + 5, 1), amatrx(sizes(1), sizes(1)), rates(sizes(1))
  real(c_double) :: svars(1), energy(8), params(3), loads(1, 1), predef(2, 1, sizes(4)), pnewdt
  integer :: jdltyp(1, 1), exits
  common /ended/ exits

  rhs = 7d7
  amatrx = 7d7
  energy = 7d7
  du = 0
  rates = 0
  pnewdt = 1d36
  exits = 0
  call uel(rhs, amatrx, svars, energy, sizes(1), 1, 1, props, sizes(2), coords, 2, sizes(4), u, du, rates, rates, 1, &
    time, 0.1d0, sizes(6), 1, 42, params, sizes(5), jdltyp, loads, predef, 1, lflags, sizes(1) + 5, loads, 1, pnewdt, &
    jprops, sizes(3), 2d0)
  forces = rhs(1:sizes(1), 1)
  matrix = transpose(amatrx)
  stored = energy(2)
  refused = exits
end subroutine drive

! Abaqus ends the analysis here.
subroutine xit
  implicit none
  integer :: exits
  common /ended/ exits
  exits = exits + 1
end subroutine xit
