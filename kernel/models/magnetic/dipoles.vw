# A small magnet that is fixed in the beam, and turns with the section.
part dipoles: point
    parameter moment [A*m^2]    # its magnetic moment
    parameter psi [rad] = 0     # angle from the axis to that

    external applied_field: moment*delta(cos(theta + psi)*Bx + sin(theta + psi)*Bz)
end
