"""``python -m klp_exact`` is the ``klp`` command."""

from klp_exact.cli import main

if __name__ == "__main__":
    main()
