"""Figures and bulletins: the scenes, painted on a page. It may use `views.scenes` and `views.common`."""
