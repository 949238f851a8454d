from pcbench.cli.main import main

main()
