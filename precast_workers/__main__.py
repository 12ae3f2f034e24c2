from precast_workers.cli.main import main

main()
