extends loads

# A rigid, plane electrode that pulls on the beam as one parallel plate on another.
part electrodes: along
    parameter gap [m]                                        # its Z, of either sign
    load voltage  [V] = 0                                    # between it and the beam
    parameter fringe [1] >= 0 = 0                            # of the fringing field; 0.65 is usual
    parameter permittivity [F/m] > 0 = 8.8541878188e-12 F/m  # of what fills the gap
    load casimir  [1] >= 0 <= 1 = 0                          # the Casimir force between perfect conductors acts
    load hamaker  [J] = 0                                    # constant of the van der Waals force

    hbar_c = 3.16152677e-26 N*m^2
    ahead = gap - w
    d = abs(ahead)

    external electrostatic: permittivity*voltage^2/2*(width/d + fringe)/ahead*delta(w)
    external casimir_force: casimir*pi^2*hbar_c*width/(240*d*ahead^3)*delta(w)
    external van_der_waals: hamaker*width/(6*pi*ahead^3)*delta(w)

    obstacle line(0, gap, 0)

    limit parallel_plate_slope: w' < 0.2
    limit parallel_plate_gap_over_width: ahead/width < 1
end
