"""Lagrangians in the styles that papers and programs write them in, against plain text."""

# ruff: noqa: E501 (a formula is easier to check in one piece)

import pytest

from latex_reading import agree, read


def square(stem):
    return "(" + " + ".join(stem.replace("#", k) + "^2" for k in "123") + ")"


# LaTeX, coordinates, plain text, and perhaps options.
PAPERS = {
    "double pendulum": (
        r"""\begin{equation}\label{dp}\begin{split}
        L ={}& \tfrac{1}{2}(m_1+m_2)l_1^2\dot\varphi_1^2 + \tfrac{1}{2}m_2l_2^2\dot\varphi_2^2 % T
        + m_2l_1l_2\dot\varphi_1\dot\varphi_2\cos(\varphi_1-\varphi_2) + {} \\[2mm]
        & + (m_1+m_2)gl_1\cos\varphi_1 + m_2gl_2\cos\varphi_2\;.
        \end{split}\end{equation}""",
        r"\varphi_1, \varphi_2",
        "(m_1 + m_2)*l_1^2*varphi_1'^2/2 + m_2*l_2^2*varphi_2'^2/2 + (m_1 + m_2)*g*l_1*cos(varphi_1)"
        " + m_2*l_1*l_2*varphi_1'*varphi_2'*cos(varphi_1 - varphi_2) + m_2*g*l_2*cos(varphi_2)",
    ),
    "heavy top, in plain TeX": (
        r"$$L={I_1\over2}(\dot\theta^2+\dot\phi^2\sin^2\theta)+{I_3\over 2}"
        r"\bigl(\dot\psi+\dot\phi\cos\theta\bigr)^2-Mg\ell\cos\theta$$",
        r"\theta \phi \psi",
        "I_1*(theta'^2 + phi'^2*sin(theta)^2)/2 + I_3*(psi' + phi'*cos(theta))^2/2 - M*g*ell*cos(theta)",
    ),
    "as Wikipedia copies it": (
        r"{\displaystyle L={\frac {1}{2}}m\left({\dot {r}}^{2}+r^{2}{\dot {\theta }}^{2}\right)"
        r"+{\frac {GMm}{r}}\,.}",
        ["r", "theta"],
        "m*(r'^2 + r^2*theta'^2)/2 + G*M*m/r",
    ),
    "as SymPy prints it": (
        r"\frac{m \left(\frac{d}{d t} x{\left(t \right)}\right)^{2}}{2} - V{\left(x{\left(t \right)}"
        r" \right)} + \sin^{2}{\left(x{\left(t \right)} \right)}",
        "x",
        "m*x'^2/2 - V(x) + sin(x)^2",
    ),
    "as Sage prints it": (
        r"\frac{1}{2} \, m {\left(\dot{x} + \dot{y}\right)}^{2} + \dot{x} \frac{\partial^{2}}"
        r"{(\partial x)^{2}}{\rm Pot}\left(x\right) + \mathrm{D}_{0}\left(U\right)\left(x y, y\right)"
        r" - \mathit{lam}_{1} \log\left(x\right)^{2}",
        "x y lam1",
        "m*(x' + y')^2/2 + x'*Pot''(x) + D[0](U)(x*y, y) - lam1*log(x)^2",
    ),
    "as Mathematica prints it": (
        r"\frac{1}{2} m x'(t)^2-\frac{1}{2} k x(t)^2+\text{F0} x(t) \cos (\omega  t)",
        "x",
        "m*x'^2/2 - k*x^2/2 + F0*x*cos(omega*t)",
    ),
    "with the physics package": (
        r"\frac12 m\qty(\dv{x}{t})^2 + \frac{\kappa}{2} \qty[\dv[2]{x}{t}]^2 - x \pdv{W(x)}{x}"
        r" + \qty{\nicefrac{1}{3} - x}\abs{\vb{b}}",
        "x",
        f"m*x'^2/2 + kappa*x''^2/2 - x*W'(x) + (1/3 - x)*sqrt{square('b_#')}",
    ),
    "with Unicode": (
        r"ℒ = ½ m ℓ² θ̇² − \frac{k₁}{2} θ² + mgℓ \cos θ",
        "θ",
        "m*ell^2*θ'^2/2 - k_1*θ^2/2 + m*g*ell*cos(θ)",
    ),
    "an action": (
        r"S[x, e] = \frac12 \int_{\tau_1}^{\tau_2} \mathrm{d}\tau \left( e^{-1} \eta_{\mu\nu}"
        r"\frac{dx^\mu}{d\tau} \frac{dx^\nu}{d\tau} - e m^2 \right)",
        r"x^\mu, e",
        "((-x_0'^2 + x_1'^2)/e - e*m^2)/2",
        {"indices": {r"\mu \nu": "-+"}},
    ),
    "a charge in given fields": (
        r"L = \frac12 m\dot{\vec r}^{\,2} + \frac{e}{c}\,\dot{\vec r}\cdot\vec A(\vec r, t)"
        r" - e\phi(\vec r, t)",
        r"\vec r",
        f"m*{square('r_#_dot')}/2 - e*phi(r_1, r_2, r_3, t) + e/c*("
        + " + ".join(f"r_{k}'*A_{k}(r_1, r_2, r_3, t)" for k in "123")
        + ")",
        {"time": "t"},
    ),
    "two bodies": (
        r"\sum_{a=1}^2 \frac{m_a}{2} |\dot{\bm r}_a|^2 + \frac{G m_1 m_2}{\left\| \bm r_1 - "
        r"\bm{r}_2 \right\|}",
        r"\bm r_1 \bm r_2",
        f"m_1*{square('r_1_#_dot')}/2 + m_2*{square('r_2_#_dot')}/2"
        f" + G*m_1*m_2/sqrt{square('(r_1_# - r_2_#)')}",
    ),
    "a rotating frame": (
        r"\frac{m}{2}\left(\dot{\bf x} + \Omega\,\hat{\bf z}\times{\bf x}\right)^2 - mg\,x_z",
        r"{\bf x}",
        "m*((x_1' - Omega*x_2)^2 + (x_2' + Omega*x_1)^2 + x_3'^2)/2 - m*g*x_3",
    ),
    "Calogero": (
        r"\frac12\sum_{i=1}^{N}\dot x_i^2 - \sum_{1\le i<j\le N}\frac{g_{ij}}{(x_i-x_j)^2}"
        r" + g_{12}, \qquad N = 3",
        "x1 x2 x3",
        f"{square('x#_dot')}/2 - g_1_2/(x1 - x2)^2 - g_1_3/(x1 - x3)^2 - g_2_3/(x2 - x3)^2 + g_1_2",
    ),
    "Toda": (
        r"\sum\limits_{n} \frac{\dot q_n^2}{2} - \sum_{n=1,2} e^{-(q_{n+1}-q_n)}",
        "q_n",
        f"{square('q_#_dot')}/2 - exp(q_1 - q_2) - exp(q_2 - q_3)",
        {"indices": {"n": 3}},
    ),
    "vortices": (
        r"\sum_{i} \Gamma_i x_i \dot y_i + \frac{1}{4\pi}\sum_{i \neq j} \Gamma_i\Gamma_j"
        r"\ln\left[(x_i - x_j)^2 + (y_i - y_j)^2\right]",
        "x_i y_i",
        "Gamma_1*x_1*y_1' + Gamma_2*x_2*y_2' + Gamma_1*Gamma_2/(4*pi)*"
        "(log((x_1 - x_2)^2 + (y_1 - y_2)^2) + log((x_2 - x_1)^2 + (y_2 - y_1)^2))",
        {"indices": {"i j": 2}},
    ),
    "a circuit": (
        r"\mathcal L = \frac{C_\Sigma}{2}\dot\Phi^2 + E_{\rm J}\cos\!\Big(2\pi\frac{\Phi - "
        r"\Phi_{\text{ext}}}{\Phi_0}\Big) - \frac{\Phi^2}{2L_\mathrm{k}} + 1.5\times10^{-3}\hbar\Phi",
        r"\Phi",
        "C_Sigma*Phi'^2/2 + E_J*cos(2*pi*(Phi - Phi_ext)/Phi_0) - Phi^2/(2*L_k) + 0.0015*hbar*Phi",
    ),
    "minisuperspace, with macros": (
        r"\Lag = -\frac{3\Mpl^2 a\dot a^2}{N} + a^3\br{\frac{\dot\phi^2}{2N} - N\pot}",
        r"a N \phi",
        "-3*M_Pl^2*a*a'^2/N + a^3*(phi'^2/(2*N) - N*V(phi))",
        {
            "macros": r"\usepackage{bm} \newcommand*{\Mpl}{M_{\rm Pl}} \def\br#1{\left(#1\right)}"
            r"\newcommand\pot[1][\phi]{V(#1)} \let\Lag=L"
        },
    ),
    "T and V on lines of their own": (
        r"""\begin{eqnarray*} T &=& \frac m2 (\dot x^2 + \dot y^2) \\ V &=& mgy \\
        L &=& T - V \end{eqnarray*} where $x = l\sin\theta$ and $y = -l\cos\theta$.""".replace(
            "where", r"\text{ where }"
        ).replace("and", r"\text{and}"),
        r"\theta",
        "m*l^2*theta'^2*(sin(theta)^2 + cos(theta)^2)/2 + m*g*l*cos(theta)",
    ),
    "Yang-Mills mechanics": (
        r"\frac12 (\dot x^a + g f^{abc} y^b x^c)^2",
        "x^a y^a",
        "((x_1' + g*(y_2*x_3 - y_3*x_2))^2 + (x_2' + g*(y_3*x_1 - y_1*x_3))^2"
        " + (x_3' + g*(y_1*x_2 - y_2*x_1))^2)/2",
        {"indices": {"a b c": "su(2)"}},
    ),
    "a sigma model": (
        r"\frac12 g_{ij}(q)\dot q^i\dot q^j + A_i(q) \dot q^i - \partial_i W(q) \partial_i W(q)",
        "q^i",
        "(g_1_1(q_1, q_2)*q_1'^2 + (g_1_2(q_1, q_2) + g_2_1(q_1, q_2))*q_1'*q_2'"
        " + g_2_2(q_1, q_2)*q_2'^2)/2 + A_1(q_1, q_2)*q_1' + A_2(q_1, q_2)*q_2'"
        " - D[0](W)(q_1, q_2)^2 - D[1](W)(q_1, q_2)^2",
        {"indices": {"i j": 2}},
    ),
    "upper numbers": (
        r"(q^2 + q^3)\dot q^1 + q^4\dot q^3 + \tfrac12\left[(q^4)^2 - 2q^2q^3 - {q^3}^2\right]",
        "q^1 q^2 q^3 q^4",
        "(q_2 + q_3)*q_1' + q_4*q_3' + (q_4^2 - 2*q_2*q_3 - q_3^2)/2",
    ),
    "a driven oscillator": (
        r"\[ L(q,\dot q,t) \equiv \frac{m(t)}{2}\left[\dot q^2 - \omega^2(t) q^2\right] + "
        r"F_0 q\cos\Omega t + \dot a q \tag{3}\]",
        "q",
        "m(t)*(q'^2 - omega(t)^2*q^2)/2 + F_0*q*cos(Omega*t) + a'(t)*q",
        {"time": "t", "functions": ["a(t)"]},
    ),
    "decorated names": (
        r"\frac{m^*}{2}\dot{\tilde x}^2 + \dot x_+\dot x_- - k'(\tilde x - x_+)^2 + \mathcal{E} x_-",
        r"\tilde x, x_+, x_-",
        "m_star*x_tilde'^2/2 + x_plus'*x_minus' - k_prime*(x_tilde - x_plus)^2 + E_cal*x_minus",
    ),
    "Schwarzschild": (
        r"""\begin{multline} \mathscr{L} = \frac12 \biggl\{ -\Bigl(1 - \frac{r_s}{r}\Bigr)\dot t^2
        + \Bigl(1 - r_s/r\Bigr)^{-1}\dot r^2 \biggr. \\ \biggl. {} + r^2 \sin^2\vartheta\,
        \dot\varphi^2 + r^2 (d\vartheta/d\lambda)^2 \biggr\} \end{multline}""",
        r"t r \vartheta \varphi",
        "(-(1 - r_s/r)*t'^2 + r'^2/(1 - r_s/r) + r^2*sin(vartheta)^2*varphi'^2 + r^2*vartheta'^2)/2",
    ),
    "higher derivatives": (
        r"\boxed{L = \frac\gamma2\left[\ddot z^2 - (\omega_1^2 + \omega_2^2)\dot z^2\right] + "
        r"\dddot z\,z^{(4)} + \sqrt[3]{z}\operatorname{sech}^2 z}",
        "z",
        "gamma*(z''^2 - (omega_1^2 + omega_2^2)*z'^2)/2 + z'''*z'''' + z^(1/3)*sech(z)^2",
    ),
}


@pytest.mark.parametrize("name", PAPERS)
def test_papers(name):
    text, coordinates, plain, *options = PAPERS[name]
    assert agree(read(text, coordinates, **dict(*options)), plain)
