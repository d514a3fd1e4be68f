"""What the generator variates of all theories share.

A jump variate is f = Σ rate · (u' - u), over the moves from one field. ``rates`` has the rates that
give it mean zero, and ``ladder`` puts many variates in the order in which a fit takes them. A
theory supplies its moves, its valences and its functions u.
"""
