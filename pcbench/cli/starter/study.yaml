# Run this with: pcbench run study.yaml
name: my-study
plugins: [my_solver.py]          # paths are relative to this file

problems:                        # `pcbench list problems` shows them all
  - {name: ahn, n: [10, 100]}    # a list is swept
  - {name: obstacle, N: 20}
  - sun-nonlinear
  - my-problem
  # - {file: data/*.npz}         # your own files

solvers:                         # `pcbench list solvers` shows their options
  - {name: my-extragradient, step: [0.05, 0.1]}
  - sun-d
  - tseng
  - golden-ratio
  - newton-fb
  - auto

stop: {tol: 1e-8, max_iterations: 10000, time_limit: 60}
repeats: 3                       # times are the median of three solves
history: true                    # convergence curves for `pcbench report --out report.html`
