from hypothesis import HealthCheck, settings

import fj_sage  # noqa: F401 (starts Sage before a test module imports a part of it)

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")
