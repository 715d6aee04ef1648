from rest_framework.routers import SimpleRouter

from apps.reports.api import owning, verifying

router = SimpleRouter(use_regex_path=False)
router.register("reports", owning.Reports, "report")
router.register("products", owning.ProductTexts, "narrative")
router.register("attachments", owning.Attachments, "attachment")
router.register("grants", owning.Grants, "grant")
router.register("verifications", owning.Verifications, "verification")
router.register("grant-links", verifying.GrantLinks, "grant-link")
router.register("held-grants", verifying.HeldGrants, "held")

urlpatterns = router.urls
