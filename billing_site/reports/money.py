"""Money received, and balances that staff changed."""

from billing_site.reports.frame import BOOKED, ORIGINAL, SIGN, Report, from_sql, ties_to
from ledger.models import Book, EntryKind

RECEIPTS = Report(
    "Cash receipts",
    "Every payment, and every one that was returned, voided or moved.",
    "Booked, Received, What, Account, Method, Reference, $Amount",
    from_sql(
        f"""SELECT booked_on, received_on,
                   CASE kind WHEN 'payment' THEN 'Received' WHEN 'reversal' THEN 'Voided or moved' ELSE 'Returned' END,
                   coalesce(number, 'Suspense'), replace(method, '_', ' '), coalesce(reference, memo),
                   coalesce({SIGN} * applied.amount,
                            (SELECT amount FROM ledger_posting WHERE entry_id = entry.id AND book = 'cash'))
            FROM ledger_entry entry
            LEFT JOIN payments_application applied ON applied.entry_id = {ORIGINAL}
            LEFT JOIN payments_payment payment ON payment.id = payment_id
            LEFT JOIN accounts_account account ON account.id = entry.account_id
            WHERE {BOOKED} AND (payment_id IS NOT NULL OR kind = 'returned_payment') ORDER BY booked_on, entry.id"""
    ),
    ties_to("Amount", "Cash received", [Book.CASH], [EntryKind.PAYMENT, EntryKind.RETURNED_PAYMENT]),
)

ADJUSTMENTS = Report(
    "Adjustments",
    "By who made them. A credit is negative.",
    "Made by, Approved by, Booked, Account, Reason, $Amount",
    from_sql(
        f"""SELECT coalesce(maker.username, 'The command line'), approver.username, booked_on,
                   number, memo, {SIGN} * amount
            FROM ledger_entry entry
            JOIN bills_adjustment adjustment ON adjustment.entry_id = {ORIGINAL} AND {BOOKED}
            JOIN accounts_account account ON account.id = entry.account_id
            LEFT JOIN accounts_user maker ON maker.id = entry.by_id
            LEFT JOIN accounts_user approver ON approver.id = decided_by_id AND reverses_id IS NULL
            ORDER BY 1, booked_on, entry.id"""
    ),
    ties_to("Amount", "Adjustments", [Book.ADJUSTMENTS], sign=-1),
)
