def between(first, last, points, **more):
    return {"from": first, "to": last, "points": points, **more}
