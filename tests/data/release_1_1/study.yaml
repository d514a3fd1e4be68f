{weak: null, strong: null, fit: null, coupling: null, scalar: null, oscillator: null, seed: 11,
 ensembles: [{theory: schwinger, size: 4x4, beta: 2, mass: 0.1, draws: 20},
             {size: 4x4, g2: 0.5, mass: 0.2, files: [run.npy], skip: 2}]}
