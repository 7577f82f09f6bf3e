// Both headers, from C++. With A = 2, the solution of [1 2; 2 -1][x; y] = [5; 0] is (1, 2).
#include <tricg-client.h>
#include <tricg.h>

#include <cmath>

int main()
{
    const int32_t offsets[] = {0, 1};
    const int32_t col = 0;
    const double value = 2;
    const double b = 5;
    double x = 0;
    double y = 0;
    tricg_client_matrix A = tricg_client_csr(1, 1, offsets, &col, &value, 0);
    tricg_client_result result = {};
    result.size = sizeof result;
    tricg_client *client = nullptr;
    tricg_workspace *workspace = nullptr;
    bool failed = tricg_workspace_create(&workspace, nullptr) != TRICG_OK ||
                  tricg_client_connect(&client, nullptr) ||
                  tricg_client_load(client, "two", &A, nullptr, nullptr) ||
                  tricg_client_solve(client, "two", 1, 1, &b, nullptr, &x, &y, &result);
    tricg_client_close(client);
    tricg_workspace_free(workspace);
    return failed || std::hypot(x - 1, y - 2) > 1e-12 ? 1 : 0;
}
