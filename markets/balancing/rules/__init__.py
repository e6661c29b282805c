"""MSD ex-ante and MB as pure functions, after Terna's 2011 rules for MSD.

A `UnitDay` holds all that is known of a unit's day. Each sub-phase or session opens the latest one,
decides a `Result` on a `Problem`, verifies it and records it, which gives the next `UnitDay`.
Hours and quarter-hours count from 1; a series is a tuple over the whole day.

values        The structs, which `msgspec` turns into JSON and back.
sessions      session_on(day, name, gates) -> Session, for one of a rulebook's gates
technical     check_technical(technical) -> list[Fault]
offers        validate_offers(unit, market, offers) -> Validation
days          open_sub_phase(unit, day, session, pmi_kw, offers, predefined, earlier) -> UnitDay
              open_session(unit, session, mb_offers, earlier) -> UnitDay
              record(unit_days, session, result) -> list[UnitDay]
quantities    accepted(valid, power_kw), reserved(unit_hour, market) -> list[Step]
selection     select(problem, time_limit_s, gap) -> Result
network       result_of(problem, awards) -> Result, for Terna's own awards
              room_after(room_kw, flows) -> the room on the links that MSD leaves to MB
verification  verify(problem, result), verify_commands(unit_day, commands) -> list[Fault]
programme     binding_kw(unit_day) -> PV by quarter-hours
commands      command_for(unit_day, start, end, start_delta_kw, end_delta_kw, continuation)
              commands_of(unit_day, session) -> the commands that carry out a session's awards
              commanded_kw(unit_day, commands) -> power by quarter-hours
message       write_message(command) -> str; read_message(text) -> Command, or `Refused`
pay           settle(unit_day, commands, secondary) -> Statement
totals        msd_totals(day, zones, statements), mb_totals(...) -> rows of MSD_COLUMNS, MB_COLUMNS
"""
