"""What the generator variates of all theories share.

A jump variate is f = Σ rate · (u' - u), over the moves from one field. A theory supplies its moves,
its valences and its list of rungs.

- ``rates`` has the rates that give f mean zero.
- ``updates`` says what a move of one variable does to a determinant and a propagator.
- ``functions`` has the functions u of a determinant.
- ``poles`` guards against valences whose determinant comes near a zero.
- ``ladder`` names the variates, and puts them in the order in which a fit takes them.
"""
