from rastolab.cli import main

raise SystemExit(main())
