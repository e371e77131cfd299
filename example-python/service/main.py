"""A lending library. It keeps everything in memory, and anyone may sign in under any name."""

import secrets

from fastapi import BackgroundTasks, Depends, FastAPI, HTTPException, Response
from fastapi.security import APIKeyCookie

from .models import Book, NewBook, NewReader, Reader, Rules
from .webhook import announce

# The generated client names each call after its Python function.
app = FastAPI(title="Lending library", generate_unique_id_function=lambda route: route.name)

RULES = Rules(max_loans=2, loan_days=21)

books = {
    1: Book(id=1, title="Frankenstein", year=1818, available=2),
    2: Book(id=2, title="Middlemarch", year=1872, available=1),
    3: Book(id=3, title="The Time Machine", year=1895, available=3),
}
readers: dict[str, Reader] = {}

session_cookie = APIKeyCookie(name="session", auto_error=False)


# The handlers are async and never await, so they run one at a time and need no lock.
async def require_reader(session: str | None = Depends(session_cookie)) -> Reader:
    if session not in readers:
        raise HTTPException(401, "Sign in first.")
    return readers[session]


async def require_book(book_id: int) -> Book:
    if book_id not in books:
        raise HTTPException(404, "There is no such book.")
    return books[book_id]


@app.get("/rules")
async def read_rules() -> Rules:
    return RULES


@app.get("/books")
async def list_books() -> list[Book]:
    return list(books.values())


@app.post("/session", status_code=204)
async def sign_in(new: NewReader, response: Response) -> None:
    session = secrets.token_urlsafe()
    readers[session] = Reader(name=new.name, loans=[])
    response.set_cookie("session", session, httponly=True)


@app.get("/me")
async def read_me(reader: Reader = Depends(require_reader)) -> Reader:
    return reader


@app.post("/books", status_code=201, dependencies=[Depends(require_reader)])
async def add_book(new: NewBook, tasks: BackgroundTasks) -> Book:
    if any(book.title.casefold() == new.title.casefold() for book in books.values()):
        # In the shape of FastAPI's own 422, so that the form shows it beside the field.
        issue = {"loc": ["body", "title"], "msg": "The library has this book.", "type": "duplicate"}
        raise HTTPException(422, [issue])
    book = Book(id=len(books) + 1, title=new.title, year=new.year, available=1)
    books[book.id] = book
    tasks.add_task(announce)
    return book


@app.post("/loans/{book_id}")
async def borrow_book(
    tasks: BackgroundTasks,
    reader: Reader = Depends(require_reader),
    book: Book = Depends(require_book),
) -> Reader:
    if book.id in reader.loans:
        raise HTTPException(409, "You have this book already.")
    if len(reader.loans) >= RULES.max_loans:
        raise HTTPException(409, "Return a book first.")
    if book.available == 0:
        raise HTTPException(409, "Every copy is on loan.")
    book.available -= 1
    reader.loans.append(book.id)
    tasks.add_task(announce)
    return reader


@app.delete("/loans/{book_id}")
async def return_book(
    tasks: BackgroundTasks,
    reader: Reader = Depends(require_reader),
    book: Book = Depends(require_book),
) -> Reader:
    if book.id not in reader.loans:
        raise HTTPException(409, "You do not have this book.")
    book.available += 1
    reader.loans.remove(book.id)
    tasks.add_task(announce)
    return reader
