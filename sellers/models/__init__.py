from sellers.models.alerts import Alert
from sellers.models.changes import Change, Fact, Replaced
from sellers.models.customers import Bill, Customer, Enrollment, RateClass
from sellers.models.files import Upload
from sellers.models.jobs import Job
from sellers.models.sellers import MethodElection, Seller
from sellers.models.tariff import Rate, Revision
from sellers.models.weather import Normal, Weather

__all__ = [
    "Alert",
    "Bill",
    "Change",
    "Customer",
    "Enrollment",
    "Fact",
    "Job",
    "MethodElection",
    "Normal",
    "Rate",
    "RateClass",
    "Replaced",
    "Revision",
    "Seller",
    "Upload",
    "Weather",
]
