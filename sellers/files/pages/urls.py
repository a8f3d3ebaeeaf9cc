from django.urls import path

from sellers.files.pages import held, uploads

app_name = "imports"
urlpatterns = [
    path("", uploads.upload_list, name="list"),
    path("upload/", uploads.upload, name="upload"),
    path("templates/<slug:kind>.<slug:format>", uploads.template, name="template"),
    path("<int:pk>/", uploads.detail, name="detail"),
    path("<int:pk>/original/", uploads.original, name="original"),
    path("<int:pk>/errors.<slug:format>", uploads.errors, name="errors"),
    path("<int:pk>/reverse/", uploads.reverse_load, name="reverse"),
    path("held/", held.held_list, name="held"),
    path("held/<int:pk>/", held.held_row, name="held_row"),
]
