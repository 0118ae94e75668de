"""Tables that the tests of reading share."""

from hypothesis import strategies as st

SAMPLES = {
    "counts": "T,FC,Effort,Größe\n1,1204,0.5,12\n2,986,1.125,3\n3,0,2500.25,7\n4,17,4,1\n",
    "times": "FN,IF,FT\n1,3,3\n2,30,33\n3,4077,4110\n4,0,4110\n5,1001,5111\n",
    "jira": "Issue Type,Issue key,Summary,Assignee,Status,Resolution,Created,Resolved\n"
    + "".join(
        f'Bug,A-{n},"Café, ""{n}""",u{n % 3 // 2},Closed,{"Duplicate" if n == 4 else "Fixed"},'
        f"{n * n + 1:02}/Mar/21 {n + 1}:04 PM,{n * n + 2:02}/Mar/21 1:00 AM\n"
        for n in range(6)
    ),
}
NAMES = ["T", "FC", "CFC", "IF", "FT", "FN", "Week", "Date", "bugs", "E", "Hours", ""]
NAMES += ["Created", "Resolved", "Updated", "Issue key", "Status", "Assignee", "Labels", "Number"]
NUMBERS = ["0", "1", "2", "3", "7", "-1", "0.5", "1.234", "1e308", "1e-320", "45000", "20240101"]
DATES = ["2024-01-31", "2024-02-29", "1/2/24", "13/1/2024 3:04 PM", "2024-W01", "1900-01"]
DATES += ["0001-01-01T00:00:00+01:00", "9999-12-31T23:59:59Z", "2024-01-31 10:00", "1700000000"]
WORDS = ["", "Total", "Closed", "bug", "W1", "²", "٣", "5%", '"', "nan"]


@st.composite
def tables(draw):
    rows = draw(st.integers(1, 7))
    columns = []
    for name in draw(st.lists(st.sampled_from(NAMES), min_size=1, max_size=4)):
        pool = draw(st.sampled_from([NUMBERS[:5], NUMBERS, DATES, NUMBERS + DATES + WORDS]))
        cells = draw(st.lists(st.sampled_from(pool), min_size=rows, max_size=rows))
        columns.append([name, *(sorted(cells) if draw(st.booleans()) else cells)])
    return "\n".join(map(draw(st.sampled_from(",;\t")).join, zip(*columns, strict=True))).encode()


def csv(separator=",", **columns):
    rows = [list(columns), *zip(*columns.values(), strict=True)]
    return "".join(separator.join(map(str, row)) + "\n" for row in rows).encode()


def essence(data):
    covariates = {name.lower(): list(values) for name, values in data.covariates.items()}
    return data.kind, list(data.times), list(data.counts), covariates, data.clock
