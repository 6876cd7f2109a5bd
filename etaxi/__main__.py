from etaxi.cli import main

main()
