# A node with a support, a point load or a change of section. Its unknowns are polar, so that a support can hold
# the angle or the curvature alone, and the stretch or the curvature can jump where nothing keeps it continuous.
# The solver relies on the order of the fields and of the outputs, and on the name of the term.

fields stretch, theta, rate, kappa, u, w

# lambda = 1 + stretch, lambda' = rate, and kappa = lambda^power*theta' is the model's measure of curvature.
parameter power
lambda = 1 + stretch
turn   = kappa*lambda^(1 - power)

u_1 = stretch*cos(theta) - 2*sin(theta/2)^2
w_1 = lambda*sin(theta)
u_2 = rate*cos(theta) - turn*sin(theta)
w_2 = rate*sin(theta) + turn*cos(theta)
output u_1, w_1, u_2, w_2

# The work of an element's end forces, whose tangent is the second-order part of the change of unknowns.
parameter r_1, r_2, r_3, r_4
internal end_forces: r_1*delta(u_1) + r_2*delta(w_1) + r_3*delta(u_2) + r_4*delta(w_2)
