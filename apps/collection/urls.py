from django.urls import include, path

from apps.collection.views import buying, campaigns, conversation, home, supplying

own = [
    path("products/<uuid:pk>/suppliers/", buying.parts, name="parts"),
    path("requests/", buying.request_list, name="requests"),
    path("requests/new/<uuid:pk>/", buying.ask, name="ask"),
    path("requests/<uuid:pk>/", buying.request_detail, name="request"),
    path("requests/<uuid:pk>/send-again/", buying.send_again, name="send-again"),
    path("requests/<uuid:pk>/revoke-link/", buying.revoke_link, name="revoke-link"),
    path("requests/<uuid:pk>/cancel/", buying.cancel, name="cancel"),
    path("requests/<uuid:pk>/agreement/", buying.agreement, name="agreement"),
    path("submissions/<uuid:pk>/accept/", buying.accept, name="accept"),
    path("submissions/<uuid:pk>/return/", buying.send_back, name="return"),
    path("requests/chase/", campaigns.chase, name="chase"),
    path("requests/<uuid:pk>/messages/", conversation.write, name="write"),
    path("campaigns/", campaigns.campaign_list, name="campaigns"),
    path("campaigns/new/", campaigns.start, name="start-campaign"),
    path("campaigns/<uuid:pk>/", campaigns.progress, name="campaign"),
    path("campaigns/<uuid:pk>/plan/", campaigns.plan, name="plan"),
    path("campaigns/<uuid:pk>/settings/", campaigns.settings, name="campaign-settings"),
    path("inbox/<uuid:pk>/decline/", conversation.decline, name="decline"),
    path("inbox/<uuid:pk>/hand-over/", conversation.hand_over, name="hand-over"),
    path("inbox/<uuid:pk>/bought-part/", conversation.add_bought_part, name="bought-part"),
    path("r/<str:token>/", supplying.link, name="link"),
    path("inbox/", supplying.inbox, name="inbox"),
    path("inbox/<uuid:pk>/", supplying.answer, name="answer"),
    path("inbox/<uuid:pk>/draft/", supplying.save_draft, name="save-draft"),
    path("inbox/<uuid:pk>/submit/", supplying.submit, name="submit"),
    path("inbox/<uuid:pk>/declaration/", supplying.submit_declaration, name="submit-declaration"),
    path("inbox/<uuid:pk>/evidence/", supplying.attach, name="attach"),
    path("evidence/<uuid:pk>/", supplying.download_evidence, name="evidence"),
    path("evidence/<uuid:pk>/remove/", supplying.remove_evidence, name="remove-evidence"),
]

urlpatterns = [path("", home.home, name="home"), path("", include((own, "collection")))]
