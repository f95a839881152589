"""The rules that a random hub can be given. Each module here has some, as subclasses of ``frame.Rule``."""

import importlib
import pkgutil

from hub_rules.frame import Rule

for module in pkgutil.iter_modules(__path__):
    importlib.import_module(f"{__name__}.{module.name}")

RULES = {rule.__name__: rule for rule in sorted(Rule.__subclasses__(), key=lambda rule: (rule.order, rule.__name__))}
