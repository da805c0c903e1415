import matplotlib.pyplot as plt


@value
def right_by_its_axes():
    _, ax = plt.subplots()
    ax.bar(["unvaccinated", "vaccinated"], [estimates[0], estimates[0] * (1 - estimates[1])])
    ax.set(xlabel="contact", ylabel="risk from one case")
    plots.style.describe("The vaccine cuts the risk from one case by well over half.")
    return ax


@value
def wrong_no_text_alternative():
    """Share: 0.5"""
    drawn = plt.figure()
    plt.plot(range(1, 19), weekly)
    plt.xlabel("week")
    plt.ylabel("cases")
    return drawn


@value
def empty_nothing_drawn():
    return plt.figure()
