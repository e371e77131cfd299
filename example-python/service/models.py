from pydantic import BaseModel, Field, constr

# constr() works in Pydantic 1 and 2 alike.
Text = constr(strip_whitespace=True, min_length=1, max_length=80)


class Rules(BaseModel):
    max_loans: int
    loan_days: int


class NewBook(BaseModel):
    title: Text
    year: int = Field(ge=1450, le=2100)


class Book(BaseModel):
    id: int
    title: str
    year: int
    available: int


class NewReader(BaseModel):
    name: Text


class Reader(BaseModel):
    name: str
    loans: list[int]
