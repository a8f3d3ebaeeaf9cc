"""How a notice or a close is run. `steps.run` does it all in one process:

1. `prepare(request)` fixes the `Scope`: one change number for the facts, and the batches of customers.
2. `tally(scope, batch)` does one batch's arithmetic and returns a `Part`. Batches can run on any worker, in
   any order: each reads the facts as of the scope's change, whatever is loaded meanwhile.
3. `assemble(scope, parts)` adds them up into a `Draft`. Its `problems` and `warnings` are the readiness
   check, so the check and the work can never disagree.
4. `post(draft)` writes it in one transaction. It raises `Stale` if the books were written since step 1; the
   caller then starts again.

Only the last step stores anything. A `Scope` and a `Part` each have `dump` and `load`, for travelling.
"""
