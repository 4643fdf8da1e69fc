"""One run over an archive."""

from collections.abc import Callable
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path

from gateway.mapping.options import Options
from gateway.translation import SUFFIXES
from gateway.workbench import archive, pool, reports, targets
from gateway.workbench.outcomes import Outcome, Task, failure, migrate_file


class Migration:
    def __init__(self, source: Path, output: Path, to: str, options: Options) -> None:
        """Finds the files and names their results. Raises targets.Unsafe."""
        self.source, self.output, self.to = source, output, to
        inside, outside = output.resolve(), source.resolve()
        if outside.is_relative_to(inside):
            raise targets.Unsafe("it holds the sources")
        foreign = (
            output.is_dir() and any(output.iterdir()) and not targets.is_report(output / targets.JUNIT_REPORT)
        )
        if inside.is_relative_to(outside) and foreign:
            raise targets.Unsafe("it is among the sources, and holds files that no migration wrote")
        entries = list(archive.entries(source, options.max_bytes, without=output))
        for entry in entries:
            if not entry.fault and entry.path.is_symlink() and entry.path.resolve().is_relative_to(inside):
                raise targets.Unsafe(f"the source {entry.name} is a link into it")
        stems = targets.stems(entries, SUFFIXES[to])
        self.tasks = [Task(*pair, output, to, options) for pair in zip(entries, stems, strict=True)]

    def run(self, processes: int, on_outcome: Callable[[Outcome], None]) -> list[Outcome]:
        """Writes the reports even if it is interrupted. Raises OSError if they cannot be written."""
        self.output.mkdir(parents=True, exist_ok=True)
        self._remove_earlier_results()
        outcomes = {
            task.stem: failure(task, "interrupted", "The run ended before it.") for task in self.tasks
        }
        try:
            for task, result in pool.results(migrate_file, self.tasks, processes):
                outcomes[task.stem] = result if isinstance(result, Outcome) else _crashed(task, result)
                on_outcome(outcomes[task.stem])
        finally:
            reports.write(list(outcomes.values()), self.source, self.output, self.to)
        return list(outcomes.values())

    def _remove_earlier_results(self) -> None:
        """Removes the last run's results.

        Otherwise the old result of a file that now fails would pass for a new one.
        """
        for name in reports.earlier_outputs(self.output):
            path = self.output / name
            if path.parent.resolve().is_relative_to(self.output.resolve()) and path.is_file():
                path.unlink()


def _crashed(task: Task, error: BaseException) -> Outcome:
    if isinstance(error, BrokenProcessPool):
        return failure(task, "crashed", "The process that handled it died; it may have run out of memory.")
    return failure(task, "crashed", f"marktgate failed on it: {error!r:.300}")
