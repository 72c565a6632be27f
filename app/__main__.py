from virialab.cli import main

main()
