# The gradient beam with a cubic law of bending.

extends gradient

parameter cubic [N*m^4] = 0    # the moment is EI chi + cubic chi^3

M = EI*chi + cubic*chi^3
