from rest_framework.routers import SimpleRouter

from apps.exchange.api import views

router = SimpleRouter(use_regex_path=False)
router.register("partners", views.Partners, "partner")
router.register("webhooks", views.Webhooks, "webhook")
router.register("deliveries", views.Deliveries, "delivery")
router.register("products", views.Listings, "listing")
router.register("partner-shares", views.Shares, "share")
router.register("footprint-files", views.FootprintFiles, "footprint-file")
router.register("requests", views.RemoteRequests, "remote")
router.register("inbox", views.RemoteInbox, "remote-inbox")

urlpatterns = router.urls
