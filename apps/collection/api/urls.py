from rest_framework.routers import SimpleRouter

from apps.collection.api import campaigns, conversation, views

router = SimpleRouter(use_regex_path=False)
router.register("requests", views.Requests, "request")
router.register("requests", views.RequestAgreements, "accepting")
router.register("request-links", views.RequestLinks, "request-link")
router.register("inbox", views.Inbox, "inbox")
router.register("submissions", views.Submissions, "submission")
router.register("evidence", views.EvidenceFiles, "evidence")
router.register("requests", campaigns.ManyRequests, "requests")
router.register("campaigns", campaigns.Campaigns, "campaign")
router.register("inbox", conversation.InboxActs, "answering")
router.register("messages", conversation.Messages, "message")

urlpatterns = router.urls
