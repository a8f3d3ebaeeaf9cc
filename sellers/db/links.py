"""Bills' link to their customers, which PostgreSQL checks once a statement instead of once a row.

Its own foreign key costs several times the insert itself on millions of bills. These triggers refuse the same
things. SQLite keeps its ordinary foreign key.
"""

from django.db.backends.utils import CursorWrapper

_FUNCTIONS = """
CREATE OR REPLACE FUNCTION bills_need_customers() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    IF EXISTS (SELECT FROM (SELECT DISTINCT customer_id FROM bills) AS named
               WHERE NOT EXISTS (SELECT FROM sellers_customer WHERE id = named.customer_id))
    THEN RAISE foreign_key_violation USING MESSAGE = 'a bill names a customer that is not on file';
    END IF;
    RETURN NULL;
END $$;
CREATE OR REPLACE FUNCTION customers_keep_bills() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    -- Waits for bills that are being written, which the check could not otherwise see.
    LOCK TABLE sellers_bill IN SHARE MODE;
    IF EXISTS (SELECT FROM sellers_bill WHERE TG_OP = 'TRUNCATE')
       OR EXISTS (SELECT FROM sellers_bill WHERE customer_id = OLD.id)
    THEN RAISE foreign_key_violation USING MESSAGE = 'the customer still has bills';
    END IF;
    RETURN NULL;
END $$
"""
_NEW_BILLS = "ON sellers_bill REFERENCING NEW TABLE AS bills FOR EACH STATEMENT"
_TRIGGERS = (
    ("insert", f"INSERT {_NEW_BILLS}", "bills_need_customers"),
    ("update", f"UPDATE {_NEW_BILLS}", "bills_need_customers"),
    ("delete", "DELETE ON sellers_customer FOR EACH ROW", "customers_keep_bills"),
    (
        "renumber",
        "UPDATE OF id ON sellers_customer FOR EACH ROW WHEN (OLD.id <> NEW.id)",
        "customers_keep_bills",
    ),
    ("truncate", "TRUNCATE ON sellers_customer FOR EACH STATEMENT", "customers_keep_bills"),
)


def install(cursor: CursorWrapper) -> None:
    cursor.execute("SELECT to_regclass('sellers_bill')")
    if cursor.fetchone()[0] is None:
        return
    cursor.execute(_FUNCTIONS)
    for name, event, function in _TRIGGERS:
        cursor.execute(f"CREATE OR REPLACE TRIGGER link_{name} AFTER {event} EXECUTE FUNCTION {function}()")
    cursor.execute(
        "SELECT quote_ident(conname) FROM pg_constraint WHERE contype = 'f' "
        "AND conrelid = 'sellers_bill'::regclass AND confrelid = 'sellers_customer'::regclass"
    )
    for (name,) in cursor.fetchall():
        cursor.execute(f"ALTER TABLE sellers_bill DROP CONSTRAINT {name}")


def remove(cursor: CursorWrapper) -> None:
    cursor.execute("DROP FUNCTION IF EXISTS bills_need_customers(), customers_keep_bills() CASCADE")
