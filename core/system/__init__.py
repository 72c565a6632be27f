"""All that depends on the operating system. No other module asks which one it runs on.

`posix` and `windows` define the same names, and this package offers those of the system at hand.
`windows_shutdown` and `windows_detaching` hold the two longer parts of `windows`.
"""

import sys

if sys.platform == "win32":
    from virialab.core.system.windows import *  # noqa: F403
else:
    from virialab.core.system.posix import *  # noqa: F403
