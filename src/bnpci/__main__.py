from bnpci.cli import main

raise SystemExit(main())
