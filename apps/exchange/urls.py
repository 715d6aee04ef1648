from django.urls import include, path

from apps.exchange.views import footprints, host, partners

pact = [
    path(".well-known/openid-configuration", host.discovery, name="discovery"),
    path("auth/token", host.token, name="token"),
    path("3/footprints", host.footprints, name="footprints"),
    path("3/footprints/<str:footprint_id>", host.footprint, name="footprint"),
    path("3/events", host.receive_event, name="events"),
]

app_name = "exchange"
urlpatterns = [
    path("pact/<uuid:organisation>/", include(pact)),
    path("pact/notice/", partners.notice, name="notice"),
    path("partners/", partners.partner_list, name="partners"),
    path("partners/new/", partners.add_partner, name="add-partner"),
    path("partners/<uuid:pk>/", partners.edit_partner, name="edit-partner"),
    path("partners/<uuid:pk>/secret/", partners.renew_secret, name="renew-secret"),
    path("partners/<uuid:pk>/test/", partners.try_connection, name="try-connection"),
    path("partners/webhooks/", partners.webhook_list, name="webhooks"),
    path("partners/webhooks/<uuid:pk>/remove/", partners.remove_webhook, name="remove-webhook"),
    path("partners/deliveries/", partners.delivery_list, name="deliveries"),
    path("partners/deliveries/<uuid:pk>/retry/", partners.retry, name="retry"),
    path("products/<uuid:pk>/declarations/exchange/", footprints.listing, name="listing"),
    path("products/<uuid:pk>/declarations/exchange/file/", footprints.export, name="export"),
    path("products/<uuid:pk>/declarations/exchange/share/", footprints.share, name="share"),
    path("shares/<uuid:pk>/stop/", footprints.stop_sharing, name="stop-sharing"),
    path("footprint-files/<uuid:pk>/", footprints.import_file, name="import"),
    path("requests/<uuid:pk>/product-id/", footprints.ask_under, name="ask-under"),
    path("inbox/<uuid:pk>/unit/", footprints.count_per, name="count-per"),
]
