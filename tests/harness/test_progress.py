from cardlab.harness.progress import Expected, Speedometer, State, describe


def test_a_grid_counts_its_runs_and_expects_the_rest_to_take_as_long():
    jobs = {"a": Expected("holes", runs=100), "b": Expected("holes", runs=100)}
    share, line, races = describe(jobs, {"a": State(50, 100.0), "b": State()}, cores=2)
    assert (share, line, races) == (0.25, "50 of 200 runs done, about 2 min left", [])


def test_a_race_names_who_is_still_in():
    state = State(7, 20.0, {"cadical": ["bdd", "adder"]})
    _, line, races = describe({"a": Expected("grids", budget=60)}, {"a": state}, cores=2)
    assert line == "7 runs done, about 20 s left"
    assert races == ["grids (cadical): 2 encodings still racing: bdd, adder"]


def test_the_time_left_follows_the_speed_by_the_clock():
    speedometer = Speedometer(cores=8)
    assert speedometer.speed(now=100.0, done=0.0) == 8
    speed = speedometer.speed(now=110.0, done=5.0)
    _, line, _ = describe({"a": Expected("busy", budget=45)}, {"a": State(9, 5.0)}, speed)
    assert line == "9 runs done, about 80 s left"
    speedometer.speed(now=200.0, done=10.0)
    assert speedometer.speed(now=270.0, done=150.0) == 2  # the slow start is forgotten
