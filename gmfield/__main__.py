from gmfield.cli.main import main

main()
