"""How much of a customer a reader may see. The office sees everything, and a Seller only what it served."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from balancing import books
from balancing.accounts.customer import profile_in_force, profiles_of
from balancing.models import Member, PoolNotice
from sellers.enrolling import months_served
from sellers.models import Customer, Profile, Seller
from sellers.month import Month, plan_months


@dataclass(frozen=True)
class Visibility:
    served: Mapping[Month, str] | None = None  # the option in each month; None for the office

    def sees(self, *months: Month) -> bool:
        return self.served is None or all(month in self.served for month in months)

    def sees_option(self, option: str, months: Iterable[Month]) -> bool:
        """Whether the reader served the customer on that option in any of the months.

        Which option a customer took with another Seller is that Seller's business.
        """
        return self.served is None or any(self.served.get(month) == option for month in months)


def of_customer(
    seller: Seller | None, customer: Customer, also: Mapping[Month, str] | None = None
) -> Visibility:
    """The months served so far, and `also` any that the Seller was given a notice or charge for."""
    if seller is None:
        return Visibility()
    last = books.last_notice()
    return Visibility({**(months_served(customer, seller, last.month) if last else {}), **(also or {})})


def of_profile(seller: Seller | None, profile: Profile) -> Visibility | None:
    """What a Seller may see of a profile.

    None if this version was never in force for the Seller, such as one redetermined after it left.
    """
    if seller is None:
        return Visibility()
    months = plan_months(profile.plan.year)
    pools = PoolNotice.objects.standing().filter(seller=seller, month__in=months)
    members = Member.objects.filter(pool__in=pools, customer=profile.customer_id, profile=profile)
    visibility = of_customer(
        seller, profile.customer, dict(members.values_list("pool__month", "pool__option"))
    )
    versions = profiles_of(profile.customer)
    applied = any(visibility.sees(month) and profile_in_force(versions, month) == profile for month in months)
    return visibility if applied else None
