from django.contrib.auth.views import LoginView, LogoutView
from django.urls import URLPattern, URLResolver, path

from planner.api.routes import api
from planner.lists.kinds import KINDS
from planner.models import Role
from planner.pages import (
    editor,
    home,
    imports,
    plans,
    printing,
    release,
    reports,
    service,
    shelf,
    solves,
)
from planner.pages import new_solves as new
from planner.pages.access import views as access
from planner.pages.access.first_account import first_account
from planner.pages.data import views as data
from planner.pages.data.lists import LISTS
from planner.pages.floor import views as floor
from planner.pages.guard import route
from planner.pages.order_state import order_state
from planner.pages.weeks import actions as week_actions
from planner.pages.weeks import views as weeks

OPERATOR, VIEWER, PLANNER, ADMINISTRATOR = Role

urlpatterns: list[URLPattern | URLResolver] = [
    path("sign-in", LoginView.as_view(template_name="access/sign_in.html"), name="sign-in"),
    path("sign-out", LogoutView.as_view(), name="sign-out"),
    path("first-account/<str:token>", first_account, name="first-account"),
    path("health", service.health, name="health"),
    path("plotly-<str:version>.js", service.plotly_script, name="plotly"),
    path("api/v1/", api.urls),
    route("", home.home, "home", OPERATOR),
    route("activity", home.activity, "activity", VIEWER),
    route("account", access.account, "account", OPERATOR),
    route("settings", access.site_settings, "settings", ADMINISTRATOR),
    route("people/new", access.person, "person-new", ADMINISTRATOR),
    route("people/<int:pk>", access.person, "person", ADMINISTRATOR),
    route("examples/load", data.load_examples, "examples-load", PLANNER),
    route("examples/plant", data.load_plant, "examples-plant", PLANNER),
    route("examples/remove", data.remove_examples, "examples-remove", PLANNER),
    route("imports/<int:pk>", imports.preview, "import-preview", PLANNER),
    route("imports/<int:pk>/undo", imports.undo, "import-undo", PLANNER),
    route("shelf", shelf.shelf, "shelf", VIEWER),
    route("orders/<int:pk>/allot", shelf.allot, "shelf-allot", PLANNER),
    route("allotments/<int:pk>/put-back", shelf.put_back, "shelf-put-back", PLANNER),
    route("weeks", weeks.weeks, "weeks", VIEWER),
    route("weeks/new", week_actions.new_week, "week-new", PLANNER),
    route("weeks/<int:pk>", weeks.week_page, "week", VIEWER),
    route("weeks/<int:pk>/progress", weeks.progress, "week-progress", VIEWER),
    route("weeks/<int:pk>/print", weeks.print_packs, "week-print", VIEWER),
    route("weeks/<int:pk>/export", weeks.export, "week-export", VIEWER),
    route("weeks/<int:pk>/stop", week_actions.stop, "week-stop", PLANNER),
    route("weeks/<int:pk>/adjust", week_actions.adjust, "week-adjust", PLANNER),
    route("weeks/<int:pk>/release", week_actions.release, "week-release", PLANNER),
    route("weeks/<int:pk>/confirm", week_actions.confirm, "week-confirm", PLANNER),
    route("weeks/<int:pk>/catch-up", week_actions.catch_up, "week-catch-up", PLANNER),
    route("weeks/<int:pk>/take-back", week_actions.take_back, "week-take-back", PLANNER),
    route("weeks/<int:pk>/delete", week_actions.delete, "week-delete", PLANNER),
    route("solves", solves.solves, "solves", VIEWER),
    route("solves/new", new.new_solve, "solve-new", PLANNER),
    route("solves/quick", new.quick_solve, "solve-quick", PLANNER),
    route("solves/upload", new.upload_job, "solve-upload", PLANNER),
    route("solves/<int:pk>", solves.solve_page, "solve", VIEWER),
    route("solves/<int:pk>/follow", solves.solve_page, "solve-follow", VIEWER, follow=True),
    route("solves/<int:pk>/progress", solves.progress, "solve-progress", VIEWER),
    route("solves/<int:pk>/job.json", solves.solve_file, "solve-job", VIEWER, part="job"),
    route("solves/<int:pk>/result.json", solves.solve_file, "solve-result", VIEWER, part="result"),
    route("solves/<int:pk>/stop", solves.stop, "solve-stop", PLANNER),
    route("solves/<int:pk>/delete", solves.delete, "solve-delete", PLANNER),
    route("solves/<int:pk>/again", new.again, "solve-again", PLANNER),
    route("solves/<int:pk>/what-if", new.what_if, "what-if", PLANNER),
    route("solves/<int:pk>/by-hand", editor.blank, "plan-blank", PLANNER),
    route("plans/<int:pk>", plans.plan_page, "plan", VIEWER),
    route("plans/<int:pk>/print", printing.cutting_sheet, "plan-print", VIEWER),
    route("plans/<int:pk>/labels", printing.labels, "plan-labels", VIEWER),
    route("plans/<int:pk>/export", plans.export, "plan-export", VIEWER),
    route("plans/<int:pk>/mark", plans.mark, "plan-mark", PLANNER),
    route("plans/<int:pk>/try", new.try_suggestion, "plan-try", PLANNER),
    route("plans/<int:pk>/copy", editor.copy, "plan-copy", PLANNER),
    route("plans/<int:pk>/edit", editor.edit, "plan-edit", PLANNER),
    route("plans/<int:pk>/solve-rest", editor.solve_rest, "plan-solve-rest", PLANNER),
    route("plans/<int:pk>/discard", editor.discard, "plan-discard", PLANNER),
    route("plans/<int:pk>/release", release.release, "plan-release", PLANNER),
    route("releases/<int:pk>/undo", release.undo, "release-undo", PLANNER),
    route("releases/<int:pk>/confirm", release.confirm_all, "release-confirm", PLANNER),
    route("releases/<int:pk>/take-back", release.take_back, "release-take-back", PLANNER),
    route("releases/<int:pk>/again", release.plan_again, "release-again", PLANNER),
    route("releases/<int:pk>/restock", release.restock, "release-restock", PLANNER),
    route("releases/<int:pk>/keep", release.keep, "release-keep", PLANNER),
    route("releases/<int:pk>", floor.runs, "release", OPERATOR),
    route("floor", floor.floor, "floor", OPERATOR),
    route("runs/<int:pk>", floor.run_page, "run", OPERATOR),
    route("runs/<int:pk>/confirm", floor.confirm, "run-confirm", OPERATOR),
    route("runs/<int:pk>/reopen", floor.reopen, "run-reopen", OPERATOR),
    route("orders/<int:pk>/state", order_state, "order-state", VIEWER),
    route("compare", plans.compare, "compare", VIEWER),
    route("compare/export", plans.export_comparison, "compare-export", VIEWER),
    route("ledger", release.ledger, "ledger", VIEWER),
    route("reports", reports.report, "reports", VIEWER),
    route("reports/<slug:name>", reports.report, "report", VIEWER),
    route("reports/<slug:name>/export", reports.export, "report-export", VIEWER),
]
for each in LISTS:
    name = each.name
    urlpatterns += [
        route(name, data.listing, name, VIEWER, of=each),
        route(f"{name}/new", data.edit, f"{name}-new", each.role, of=each),
        route(f"{name}/<int:pk>", data.edit, f"{name}-edit", each.role, of=each),
        route(f"{name}/delete", data.delete, f"{name}-delete", each.role, of=each),
    ]
    if kind := KINDS.get(name):
        urlpatterns += [
            route(f"{name}/export", data.export, f"{name}-export", VIEWER, of=each),
            route(f"{name}/template", imports.template, f"{name}-template", VIEWER, kind=kind),
            route(f"{name}/import", imports.upload, f"{name}-import", PLANNER, kind=kind),
        ]
