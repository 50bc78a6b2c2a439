# The gradient beam with the further energy D e' chi, which couples stretching and bending.

extends gradient

parameter D [N*m^2] = 0    # coupling; the energy is positive while D^2 < C EI

internal coupling: delta(D*e'*chi)
