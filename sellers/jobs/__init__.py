"""Background jobs.

    @jobs.kind(Role.CLERK)
    def load_upload(job: Job, *, upload_id: int) -> jobs.Outcome:
        jobs.report(job, "Checking rows", done=2, total=5)
        ...
        return jobs.Outcome("Loaded 12 bills.", link=upload.get_absolute_url())

    job = jobs.start(load_upload, "Load usage.csv", request.user, upload_id=upload.pk)
    return redirect(job)

- A handler is a module-level function, found again by its dotted path. Its arguments are JSON. `job.by`
  names who started it; `job.user` is None for the schedule.
- The role is checked by `start` (PermissionDenied) and again before the handler runs.
- A `Refusal` ends the job as refused, with `job.problems`. Any other exception ends it as failed.
- One worker at a time runs a job, however often it is delivered. If that worker dies, or the broker loses the
  message, the job runs again, three times at most. So a handler must be safe to repeat; one that is not calls
  `finish(job, outcome)` inside the transaction that stores its work.
- A handler may return a `FanOut`, which becomes a Celery chord. Its parts are resumed one by one. After an
  upgrade they are thrown away, and the handler runs again.
- A queued job outlives an upgrade, so a handler keeps its old path as an alias and accepts its old arguments.
- `report` writes to the cache, so it shows while the handler's transaction is still open.
- `run(job.pk)` does a job in this process, which is what the tests' `run_jobs` fixture calls.
"""

from sellers.jobs.ending import finish
from sellers.jobs.kinds import FanOut, Outcome, Spread, kind
from sellers.jobs.progress import Progress, progress_of, report
from sellers.jobs.running import run
from sellers.jobs.starting import start

__all__ = [
    "FanOut",
    "Outcome",
    "Progress",
    "Spread",
    "finish",
    "kind",
    "progress_of",
    "report",
    "run",
    "start",
]
