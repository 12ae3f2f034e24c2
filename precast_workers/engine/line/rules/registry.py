"""The rules that a search asks about, whichever kernel it runs in.

`serial` lists the few rules of the serial kernel, and `general` all of them. The compiler chooses by the type
of the first argument, so every kernel exists twice and a serial line pays for no other rule. The passage
through the stages asks its own kernel's rules directly.
"""

from precast_workers.engine.line.part import is_serial
from precast_workers.engine.line.rules import general, serial
from precast_workers.engine.line.rules.scope import Scope
from precast_workers.engine.runtime.compiled import by_type

#: They have the `empty_rows` before the first. Their methods give `blank_states`, the `finish_column`
#: that says when all so far are finished, and `only_delaying`: the same arrays without any rule that can
#: bring work forward.
RuleArrays = serial.Arrays | general.Arrays
#: What rules remember beside the timetable's rows.
RuleStates = serial.States | general.States


def build(scope: Scope) -> RuleArrays:
    return serial.build(scope) if is_serial(scope.instance, scope.plants) else general.build(scope)


#: (arrays, states, plant) -> the plant's rules.
of_one_plant = by_type(serial.of_one_plant, general.of_one_plant)
#: (rules, stages, row, component) -> when the rules let the component into the first stage.
earliest_entry = by_type(serial.earliest_entry, general.earliest_entry)
#: (rules, stages, row, component). Brings the states past a component. It needs only the row, so kept rows
#: restore them.
record = by_type(serial.record, general.record)
#: (rules, stages, row, component). Takes back the last `record`.
undo = by_type(serial.undo, general.undo)
#: (rules, arrays, plant). Gives the states before the first component.
reset = by_type(serial.reset, general.reset)
#: (rules, stages, row) -> until the first stage is past this moment, what the row left in the states can
#: still delay work.
matters_until = by_type(serial.matters_until, general.matters_until)
#: (rules, stages, row, other row) -> the same for what differs between two rows of one component.
differs_until = by_type(serial.differs_until, general.differs_until)
#: (rules, stages, row, other row) -> how much later the stage that is least behind ends, and whether any of
#: the times differs.
compare = by_type(serial.compare, general.compare)
#: (rules, stages, row, other row, unsettled) -> whether two timetables stay equal, given that their last
#: rows have equal times and that no row which differs matters beyond `unsettled`.
has_same_future = by_type(serial.has_same_future, general.has_same_future)
#: (rules, row, stage) -> when the first of a stage's stations is free after a row, and how many it has.
first_free = by_type(serial.first_free, general.first_free)
