"""What must be true of the ledger by itself."""

from core.db.proofs import Proof

PROOFS = [
    Proof(
        "Every entry balances",
        """SELECT 'entry ' || entry_id || ' is out by ' || sum(amount) FROM ledger_posting
           GROUP BY entry_id HAVING sum(amount) <> 0""",
    ),
    Proof(
        "Everything owed is owed by an account",
        """SELECT 'entry ' || entry_id FROM ledger_posting JOIN ledger_entry entry ON entry.id = entry_id
           WHERE book IN ('receivable', 'deferred', 'arranged', 'deposits') AND entry.account_id IS NULL""",
    ),
    Proof(
        "Every reversal undoes its entry exactly",
        """SELECT DISTINCT 'entry ' || reversal.id FROM ledger_entry reversal
           JOIN ledger_entry original ON original.id = reversal.reverses_id
           JOIN ledger_posting ON entry_id IN (reversal.id, original.id)
           GROUP BY reversal.id, original.id, book
           HAVING sum(amount) <> 0 OR reversal.account_id IS DISTINCT FROM original.account_id""",
    ),
]
