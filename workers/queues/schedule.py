"""Whose page is next: senders take turns, and so do a sender's documents. High priority goes first."""

from collections import Counter, OrderedDict, deque
from collections.abc import Iterable
from dataclasses import dataclass, field

from warraq.common.store.records import PRIORITIES, Progress, Record, Ticket


@dataclass(eq=False)
class Run:
    """An unfinished document as the sweeper sees it. All of this can be rebuilt from the store."""

    ticket: Ticket
    record: Record | None = None
    """Read at the run's first turn, so that a long backlog costs little."""
    progress: Progress = field(default_factory=Progress)
    finished: set[int] = field(default_factory=set)
    again: list[int] = field(default_factory=list)
    last_page: int = 0
    setbacks: Counter[int] = field(default_factory=Counter)
    """How often each page has come back unread through no fault of its own."""

    @property
    def has_pages(self) -> bool:
        return bool(self.again) or self.last_page < self.ticket.pages

    def take_page(self) -> int:
        if self.again:
            return self.again.pop()
        self.last_page += 1
        return self.last_page


class Schedule:
    def __init__(self) -> None:
        self._runs: dict[Ticket, Run] = {}
        self._turns = {priority: OrderedDict[str, deque[Run]]() for priority in map(str, PRIORITIES)}

    def get(self, ticket: Ticket) -> Run | None:
        return self._runs.get(ticket)

    def add(self, ticket: Ticket) -> None:
        if ticket not in self._runs:
            self._runs[ticket] = Run(ticket)
            self._runs_of(ticket).append(self._runs[ticket])

    def drop(self, ticket: Ticket) -> None:
        self._runs.pop(ticket, None)

    def match(self, tickets: Iterable[Ticket]) -> None:
        """Hold exactly these runs."""
        wanted = dict.fromkeys(tickets)
        for ticket in self._runs.keys() - wanted:
            self.drop(ticket)
        for ticket in wanted:
            self.add(ticket)

    def put_back(self, run: Run, page: int) -> None:
        """A page that is tried again has waited once already, so its document is next."""
        if not run.has_pages:
            self._runs_of(run.ticket).appendleft(run)
            self._turns[run.ticket.priority].move_to_end(run.ticket.sender, last=False)
        run.again.append(page)

    def next_page(self, priorities: Iterable[str]) -> tuple[Run, int] | None:
        for senders in map(self._turns.__getitem__, priorities):
            while senders:
                sender, runs = next(iter(senders.items()))
                if not runs:
                    del senders[sender]
                elif self._runs.get((run := runs.popleft()).ticket) is run:
                    page = run.take_page()
                    if run.has_pages:
                        runs.append(run)
                    senders.move_to_end(sender)
                    return run, page
        return None

    def _runs_of(self, ticket: Ticket) -> deque[Run]:
        return self._turns[ticket.priority].setdefault(ticket.sender, deque())
