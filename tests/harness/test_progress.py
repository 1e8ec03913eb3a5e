from cardlab.harness.progress import Expected, State, describe


def test_a_grid_counts_its_runs_and_expects_the_rest_to_take_as_long():
    jobs = {"a": Expected("holes", runs=100), "b": Expected("holes", runs=100)}
    share, line, races = describe(jobs, {"a": State(50, 100.0), "b": State()}, cores=2)
    assert (share, line, races) == (0.25, "50 of 200 runs done, about 2 min left", [])


def test_a_race_names_who_is_still_in():
    state = State(7, 20.0, {"cadical": ["bdd", "adder"]})
    _, line, races = describe({"a": Expected("grids", budget=60)}, {"a": state}, cores=2)
    assert line == "7 runs done, about 20 s left"
    assert races == ["grids (cadical): 2 still in: bdd, adder"]
