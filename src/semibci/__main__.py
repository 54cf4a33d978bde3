from semibci.cli import main

raise SystemExit(main())
